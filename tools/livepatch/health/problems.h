/* SPDX-License-Identifier: GPL-2.0 */
/* All that is wrong with this machine's patches. Each command that shows any asks here. */
#ifndef KLPCTL_HEALTH_PROBLEMS_H
#define KLPCTL_HEALTH_PROBLEMS_H

#include <jansson.h>
#include <stddef.h>

#include "health/inventory.h"

enum problem_kind {
	PROBLEM_STUCK,
	PROBLEM_FAULTED,
	PROBLEM_INEFFECTIVE,
	PROBLEM_STALE,
	PROBLEM_SKIPPED,
	PROBLEM_UNREADABLE,
	PROBLEM_DIFFERS,
	PROBLEM_UNAPPLIED,
	NR_PROBLEM_KINDS
};

extern const char * const problem_names[NR_PROBLEM_KINDS];

struct problem {
	enum problem_kind kind;
	char *patch;	/* NULL if it is about none */
	char *text;	/* a sentence, with no full stop */
};

/* Empty when zeroed. */
struct problems {
	struct problem *v;
	size_t n;
};

void problems_find(struct problems *problems, const struct inventory *all);
void problems_free(struct problems *problems);
/* For a command that put a patch on top: warn of each whose fix is overridden. */
void warn_of_lost_fixes(void);
/* The member "problems": those of one patch or, with NULL, all. */
void add_problems(json_t *object, const struct problems *problems, const char *patch);

/* Other releases' patches are no problem, but are easily forgotten after an upgrade. */
void add_other_releases(json_t *object, const struct inventory *all);
void note_other_releases(const struct inventory *all);

#endif
