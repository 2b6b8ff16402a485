/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the diffs add to each function of the source, and take from it. A function that only one
 * version has counts as a part of those that call it, or pass its address on.
 */
#ifndef KLPCTL_STATE_EDITS_H
#define KLPCTL_STATE_EDITS_H

#include "extract/plan.h"

struct statements {
	const struct statement **v;
	size_t n;
};

struct edit {
	const char *name;
	const struct unit *unit;
	const struct change *change;	/* of the file that defines the function; or NULL */
	const struct gimple_function *after;
	bool is_new;			/* it is new, and only data points to it */
	bool is_init;			/* only init code runs it */
	bool is_callback;		/* it is one of the patch's callbacks */
	bool is_exit;			/* it is a module's exit code */
	struct statements all, added, removed;
};

struct edits {
	struct edit *v;
	size_t n;
};

#define for_each_edit(each, edits) \
	for (const struct edit *(each) = (edits)->v; (each) && (each) < (edits)->v + (edits)->n; \
	     (each)++)

#define for_each_in(each, list) for_each_of(const struct statement, each, (list)->v, (list)->n)

/* Fill the zeroed @edits. Call collect_copies() first. */
void list_edits(const struct plan *plan, struct edits *edits);
void edits_free(struct edits *edits);

/*
 * True if the new code of @second never runs after the old code of the @n functions in @firsts.
 * That is so if it calls one of them, or is called only within them, as a task does not switch to
 * the patch in between. It is also so for the exit code that goes with a module's new init code.
 */
bool follows_new_code(const struct plan *plan, const struct edit *second,
		      const struct edit * const *firsts, size_t n);
/* False if no fix changes the files of both functions. */
bool may_be_one_fix(const struct plan *plan, const struct edit *a, const struct edit *b);

#endif
