/* SPDX-License-Identifier: GPL-2.0 */
/* Select the units that have to be compiled. */
#ifndef KLPCTL_BUILDER_SELECT_UNITS_H
#define KLPCTL_BUILDER_SELECT_UNITS_H

#include "builder/build.h"

/* Return the net change of the applied fixes to @path, or NULL. */
const struct change *change_to(const struct build *build, const char *path);

/*
 * Add a task for each unit that a changed file may affect, or that --whole names. A changed file
 * that no unit reads is checked for other effects on the kernel.
 */
int select_changed_units(struct build *build);
/* Add tasks for just a few users of each changed structure in a header that many units read. */
int select_type_users(struct build *build);
/* Add a task for each unit that calls a global function which is now private or removed. */
int select_calling_units(struct build *build);
/* After compiling: drop from build->unused the files that only the changed source reads. */
void prune_unused_files(struct build *build);

#endif
