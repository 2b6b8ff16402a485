/* SPDX-License-Identifier: GPL-2.0 */
/* Which units to compile. */
#ifndef KLPCTL_BUILDER_SELECT_UNITS_H
#define KLPCTL_BUILDER_SELECT_UNITS_H

#include "builder/build.h"

/* Add a task for each that the diffs or --whole reach. Files that reach none are judged. */
int choose_changed(struct build *build);
/* See to a task for each that calls a function which is now private, or gone. */
int choose_callers(struct build *build);
/* Once all are compiled: a file that only the changed source reads is not unused. */
void settle_unused(struct build *build);

#endif
