/* SPDX-License-Identifier: GPL-2.0 */
/* Which units to compile. */
#ifndef KLPCTL_BUILDER_SELECT_UNITS_H
#define KLPCTL_BUILDER_SELECT_UNITS_H

#include "builder/build.h"

/* Add a task for each that the diffs or --whole reach. Files that reach none are judged. */
int select_changed_units(struct build *build);
/* See to a task for each that calls a function which is now private, or gone. */
int select_calling_units(struct build *build);
/* Once all are compiled: a file that only the changed source reads is not unused. */
void prune_unused_files(struct build *build);

#endif
