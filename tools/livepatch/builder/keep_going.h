/* SPDX-License-Identifier: GPL-2.0 */
/* --keep-going: leave out the fixes that a patch cannot carry, until the rest make a plan. */
#ifndef KLPCTL_BUILDER_KEEP_GOING_H
#define KLPCTL_BUILDER_KEEP_GOING_H

#include "builder/build.h"

/*
 * Returns the status of the last plan. Its findings then include those of the fixes that were left
 * out, and the answers for those fixes are final.
 */
int plan_what_can_be_patched(struct build *build);

#endif
