/* SPDX-License-Identifier: GPL-2.0 */
/* Settle the CVEs whose fixes the source has already. */
#ifndef KLPCTL_CATCHUP_BACKPORTS_H
#define KLPCTL_CATCHUP_BACKPORTS_H

#include "catchup/run.h"

int check_backports(struct run *run);

#endif
