/* SPDX-License-Identifier: GPL-2.0 */
/* The fixes that touch a unit, as the steps from its old source to its new source. */
#ifndef KLPCTL_BUILDER_UNIT_FIXES_H
#define KLPCTL_BUILDER_UNIT_FIXES_H

#include "builder/build.h"

struct step {
	size_t fix;		/* an index in the series */
	/* Set by trace_fixes(). */
	struct strings names;	/* what it changes, without the compiler's suffixes */
	const char *undone;	/* one of @names that later fixes restore; or NULL */
};

/* List the steps of @task, once it is compiled. Thread-safe. */
void list_steps(const struct build *build, struct task *task);
void steps_free(struct task *task);
/* Return the step of fix number @fix in @task, or NULL. */
const struct step *step_of(const struct task *task, size_t fix);
bool step_changes(const struct step *step, const char *name);

/* Map each file of the source that the unit reads, before or after the change, to @task. */
void list_reads(const struct build *build, const struct task *task, struct map *reads);

#endif
