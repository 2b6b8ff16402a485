/* SPDX-License-Identifier: GPL-2.0 */
/* The tasks that hold a transition up. */
#ifndef KLPCTL_BLOCKERS_H
#define KLPCTL_BLOCKERS_H

#include "running/patch.h"

struct blocker {
	long pid, waited_ms;
	char *comm, *reason;
	char *function, *object;	/* NULL if no frame is to blame */
	char *patch;			/* the retired one that it pins, or NULL */
	struct strings stack;
};

/* Sorted, so that those with the same cause are together. */
struct blockers {
	struct blocker *v;
	size_t n;
	long omitted;
};

void find_pending_tasks(enum state state, struct strings *pids);
void blockers_read(struct blockers *blockers, const char *name);
void pins_read(struct blockers *pins);
int compare_causes(const struct blocker *a, const struct blocker *b);
void blockers_free(struct blockers *blockers);

void print_blockers(const struct blockers *blockers, const char *name);
void print_pins(const char *name);

#endif
