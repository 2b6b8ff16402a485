/* SPDX-License-Identifier: GPL-2.0 */
/* Blockers: the tasks that keep a transition from finishing. Only root can see them. */
#ifndef KLPCTL_LOADED_BLOCKERS_H
#define KLPCTL_LOADED_BLOCKERS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"

struct blocker {
	long pid, waited_ms;
	char *comm, *reason;
	char *function, *object;	/* the blocking frame, or NULL */
	char *patch;			/* the retired patch that the task pins, or NULL */
	bool unforced;			/* that pin is not due to a forced transition */
	struct strings stack;
};

/* Zeroed or freed, the list is empty. */
struct blockers {
	struct blocker *v;
	size_t n;
	long omitted;	/* how many more the kernel left out */
};

/* Read the blockers of patch @name, sorted so that those with the same cause are adjacent. */
void blockers_read(struct blockers *blockers, const char *name);
/*
 * Add the blockers in @text, which has the core's key=value format. @text is modified, and may be
 * NULL.
 */
void blockers_parse(struct blockers *blockers, char *text);
/* Compare like strcmp(), by reason, object and function. */
int compare_causes(const struct blocker *a, const struct blocker *b);
void blockers_free(struct blockers *blockers);

#endif
