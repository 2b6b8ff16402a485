/* SPDX-License-Identifier: GPL-2.0 */
/* Make the patch, or find that the last one is still right. */
#ifndef KLPCTL_CATCHUP_PATCH_H
#define KLPCTL_CATCHUP_PATCH_H

#include "catchup/run.h"

/* Sets the outcome, and the final status of each CVE. */
int make_cumulative_patch(struct run *run);

#endif
