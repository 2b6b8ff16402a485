/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Everything that is wrong with this machine's patches. All commands that report problems use this.
 */
#ifndef KLPCTL_HEALTH_PROBLEMS_H
#define KLPCTL_HEALTH_PROBLEMS_H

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
	PROBLEM_LOST,
	PROBLEM_UNTRUSTED,
	NR_PROBLEM_KINDS
};

extern const char * const problem_names[NR_PROBLEM_KINDS];

struct problem {
	enum problem_kind kind;
	char *patch;	/* NULL if it is not about one patch */
	char *text;	/* a sentence, with no full stop */
};

/* Zeroed, it is empty. */
struct problems {
	struct problem *v;
	size_t n;
};

void problems_find(struct problems *problems, const struct inventory *all);
void problems_free(struct problems *problems);
/* Warn of each patch that a later one overrides. Commands call this after they change the stack. */
void warn_of_overridden_patches(void);

/* 1 if there are no @problems, else 0. UNKNOWN if this user cannot look for faults. */
long is_healthy(const struct inventory *all, const struct problems *problems);

#endif
