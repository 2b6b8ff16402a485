/* SPDX-License-Identifier: GPL-2.0 */
/* Compiling, proving and comparing the units, on all cores. */
#ifndef KLPCTL_BUILDER_TASKS_H
#define KLPCTL_BUILDER_TASKS_H

#include "builder/build.h"

int make_overlays(struct build *build);
/* Do each task that is not done, and add to the plan those units that it needs. Counts them. */
int run_tasks(struct build *build, size_t *n);

#endif
