/* SPDX-License-Identifier: GPL-2.0 */
/* Turn the diff in a review into a commit, which is then merged like any other. */
#ifndef KLPCTL_CATCHUP_REWRITE_H
#define KLPCTL_CATCHUP_REWRITE_H

#include "catchup/run.h"

/* Set cve->rewrite; or settle the CVE, if the diff does not apply to the kernel's source. */
int make_rewrite(struct run *run, struct cve *cve);

#endif
