/* SPDX-License-Identifier: GPL-2.0 */
/* Compile, verify and compare the units in parallel. */
#ifndef KLPCTL_BUILDER_TASKS_H
#define KLPCTL_BUILDER_TASKS_H

#include "builder/build.h"

/* Create the two overlays of the changed source; see struct build. */
int make_overlays(struct build *build);
/* Run every unfinished task, and add the relevant units to the plan. Sets @n to the tasks run. */
int run_tasks(struct build *build, size_t *n);

#endif
