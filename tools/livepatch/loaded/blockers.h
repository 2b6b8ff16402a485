/* SPDX-License-Identifier: GPL-2.0 */
/* The tasks that hold a transition up. Only root sees any. */
#ifndef KLPCTL_LOADED_BLOCKERS_H
#define KLPCTL_LOADED_BLOCKERS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"

struct blocker {
	long pid, waited_ms;
	char *comm, *reason;
	char *function, *object;	/* NULL if no frame is to blame */
	char *patch;			/* the retired one that it pins, or NULL */
	bool unforced;			/* no force has a part in that */
	struct strings stack;
};

/* Empty when zeroed, and once freed. */
struct blockers {
	struct blocker *v;
	size_t n;
	long omitted;			/* how many more the kernel left out */
};

/* They are sorted, so that those with the same cause are together. */
void blockers_read(struct blockers *blockers, const char *name);
/* Add those of a list in the core's format. @text is overwritten, and may be NULL. */
void blockers_parse(struct blockers *blockers, char *text);
/* As strcmp(), by reason, object and function. */
int compare_causes(const struct blocker *a, const struct blocker *b);
void blockers_free(struct blockers *blockers);

#endif
