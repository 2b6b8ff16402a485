/* SPDX-License-Identifier: GPL-2.0 */
/* Compile, verify and compare the units in parallel. */
#ifndef KLPCTL_BUILDER_TASKS_H
#define KLPCTL_BUILDER_TASKS_H

#include "builder/build.h"

/* Load all that it takes to compile @member. Thread-safe. */
int load_recipe(const struct build *build, const struct member *member, struct recipe *recipe);
/* Create the two overlays of the changed source; see struct build. */
int make_overlays(struct build *build);
/* Run every unfinished task, and add the relevant units to the plan. */
int run_tasks(struct build *build);
bool has_unfinished_tasks(const struct build *build);
/* Free the tasks and the overlays. The plan, which points into them, must not be used again. */
void tasks_free(struct build *build);
/* True if the unchanged unit could not be shown to be the kernel's. */
bool is_unproven(const struct task *task);
/* Return the task whose fixes made @task fail. That is another, if @task only calls its code. */
const struct task *task_to_blame(const struct task *task);
/* Return one line that says why @task, whose status is set, failed. */
char *describe_failure(const struct build *build, const struct task *task);

/* Put the new text of @change into @overlay, with the old numbers for its lines. Thread-safe. */
int put_renumbered(const struct build *build, struct overlay *overlay, const struct change *change);
/* Returns nonzero if objtool fails on @file, and prints nothing. Thread-safe. */
int run_objtool(const struct build *build, const char *file, struct blob *output);

static inline const struct task *task_of_unit(const struct unit *unit)
{
	return (const void *)((const char *)unit - offsetof(struct task, unit));
}

#endif
