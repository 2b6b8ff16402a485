/* SPDX-License-Identifier: GPL-2.0 */
/* "klpctl catch-up --apply": put the patch in force, and keep it for boot. */
#ifndef KLPCTL_CATCHUP_APPLY_H
#define KLPCTL_CATCHUP_APPLY_H

#include "catchup/run.h"

/* Refuse --apply before the long work, if it cannot succeed. */
int check_can_apply(const struct run *run);
/* Do what is left to do, and set run->applied if the patch is in force and installed. */
int apply_patch(struct run *run);

#endif
