// SPDX-License-Identifier: GPL-2.0
/*
 * The old code has run the first function for some objects, and the new code will run the second
 * for them. That is harmless only if one function calls the other: a task does not switch to the
 * patch in between then.
 *
 * To take a release away has the same effect on the other function as to add an acquisition.
 */
#include <string.h>

#include "base/memory.h"
#include "state/operations.h"
#include "state/pairs.h"

/* An operation that the diffs add to a function, or take from it. */
struct difference {
	struct operation operation;
	const struct edit *edit;
	bool removed, cancelled;
	const char *replaces;	/* the function that freed this memory, for another allocator */
};

struct differences {
	struct difference *v;
	size_t n;
};

#define for_each_difference(each, all) \
	for (struct difference *(each) = (all)->v; (each) && (each) < (all)->v + (all)->n; (each)++)

static const char * const consequences[] = {
	[RESOURCE_REFERENCE] = "an older object would lose a reference that it never had",
	[RESOURCE_LOCK] = "a task that is between the two would drop a lock that it does not hold",
	[RESOURCE_REGISTRATION] = "an older object may be unregistered once too often, or never",
	[RESOURCE_MEMORY] = "an older object would have memory freed that is not its own",
	[RESOURCE_LIST_ENTRY] = "an older object would be taken off a list that it is not on",
	[RESOURCE_SETUP] = "an older object would be used though it was never set up for that",
};

static bool gives(const struct difference *d)
{
	return !d->cancelled && d->operation.releases == d->removed &&
	       !(d->removed && d->operation.resource == RESOURCE_LIST_ENTRY);
}

static bool takes(const struct difference *d)
{
	return !d->cancelled && d->operation.releases != d->removed &&
	       (!d->removed || d->operation.resource <= RESOURCE_LOCK);
}

static void add_differences(struct differences *all, const struct edit *edit, bool removed)
{
	const struct gimple *source = removed ? &edit->unit->source_before :
						&edit->unit->source_after;
	struct operation operation;

	for_each_in(s, removed ? &edit->removed : &edit->added)
		if (operation_of(source, s, &operation))
			*APPEND(all->v, all->n) = (struct difference){ operation, edit, removed };
}

/* True if what @old frees cannot be freed by @new, as it came from another allocator. */
static bool changes_allocator(const struct operation *old, const struct operation *new)
{
	return old->resource == RESOURCE_MEMORY && old->releases && strcmp(new->callee, "kvfree") &&
	       strncmp(old->callee, new->callee, strlen("kfree"));
}

/* An operation that is only reworded is no difference. Nor is a setup that has moved. */
static void cancel_rewordings(struct differences *all)
{
	for_each_difference(old, all) {
		for_each_difference(new, all) {
			if (!old->removed || new->removed || old->cancelled || new->cancelled ||
			    (old->edit != new->edit && old->operation.resource != RESOURCE_SETUP) ||
			    old->operation.releases != new->operation.releases ||
			    !may_be_same_resource(&old->operation, &new->operation))
				continue;
			new->replaces = changes_allocator(&old->operation, &new->operation) ?
					old->operation.callee : NULL;
			old->cancelled = true;
			new->cancelled = true;
		}
	}
}

/* True if the function of @d also has a difference in the other direction. */
static bool is_balanced(const struct differences *all, const struct difference *d)
{
	for_each_difference(other, all)
		if (other->edit == d->edit && (takes(d) ? gives(other) : takes(other)) &&
		    may_be_same_resource(&other->operation, &d->operation))
			return true;
	return false;
}

static void report(struct plan *plan, const struct difference *first, const struct edit *second,
		   const char *callee, bool removed)
{
	plan->findings.unit = second->unit;
	add_finding(&plan->findings, "state", second->name,
		    "%s %s calls %s, and %s %s calls %s, so %s: have %s mark the object with a shadow variable and %s test for it, or update older objects in a callback",
		    first->edit->name, first->removed ? "no longer" : "now",
		    first->operation.callee, second->name, removed ? "no longer" : "now", callee,
		    consequences[first->operation.resource], first->edit->name, second->name);
}

static bool may_be_a_pair(const struct plan *plan, const struct edit *a, const struct edit *b)
{
	return a != b && !a->is_callback && !b->is_callback && may_be_one_fix(plan, a, b);
}

/* True if @second has its reference or lock from a function that it calls, or from its callers. */
static bool is_supplied(const struct plan *plan, const struct differences *all,
			const struct difference *second)
{
	AUTO_FREE const struct edit **firsts = NULL;
	size_t n = 0;

	for_each_difference(first, all)
		if (gives(first) && may_be_same_resource(&first->operation, &second->operation))
			*APPEND(firsts, n) = first->edit;
	return follows_new_code(plan, second->edit, firsts, n);
}

static void check_release(struct plan *plan, const struct differences *all,
			  const struct difference *second)
{
	for_each_difference(first, all) {
		/* A get is often undone on its own error paths. That leaves the get itself. */
		bool is_get = first->operation.resource != RESOURCE_LOCK && !first->removed;

		if (gives(first) && may_be_same_resource(&first->operation, &second->operation) &&
		    (is_get || !is_balanced(all, first)) &&
		    may_be_a_pair(plan, first->edit, second->edit) &&
		    !is_supplied(plan, all, second))
			report(plan, first, second->edit, second->operation.callee,
			       second->removed);
	}
}

/* Report a free that no longer suits the allocator from which older objects came. */
static void check_allocator(struct plan *plan, const struct edits *edits,
			    const struct difference *release)
{
	for_each_edit(maker, edits) {
		for_each_in(s, &maker->added) {
			if (!is_allocator(s->callee) ||
			    !may_be_a_pair(plan, maker, release->edit) ||
			    follows_new_code(plan, release->edit, &maker, 1))
				continue;
			plan->findings.unit = release->edit->unit;
			add_finding(&plan->findings, "state", release->edit->name,
				    "%s now calls %s, and %s now calls %s, but older objects need %s: use kvfree(), or mark the new objects with a shadow variable",
				    maker->name, s->callee, release->edit->name,
				    release->operation.callee, release->replaces);
		}
	}
}

/* True if the kernel's own code in @unit already sets up @place. */
static bool was_set_up(const struct unit *unit, const char *place)
{
	AUTO_FREE const struct gimple_function **users = NULL;
	size_t n = gimple_search(&unit->source_before, place + 1, &users);

	for_each_of(const struct gimple_function, function, users, n) {
		for_each_statement(s, function) {
			AUTO(operation_free) struct operation operation = {};

			if (operation_of(&unit->source_before, s, &operation) &&
			    operation.resource == RESOURCE_SETUP && find_mention(s->value, place))
				return true;
		}
	}
	return false;
}

static void check_setup(struct plan *plan, const struct edits *edits,
			const struct difference *setup)
{
	const char *place = setup->operation.place;

	/* check_new_state() covers a new variable. */
	if (!place || *place != '.' || was_set_up(setup->edit->unit, place))
		return;
	for_each_edit(user, edits)
		for_each_in(s, &user->added)
			if (s->callee && find_mention(s->value, place) &&
			    may_be_a_pair(plan, setup->edit, user) &&
			    !follows_new_code(plan, user, &setup->edit, 1))
				report(plan, setup, user, s->callee, false);
}

void check_pairs(struct plan *plan, const struct edits *edits)
{
	struct differences all = {};

	for_each_edit(edit, edits) {
		add_differences(&all, edit, false);
		add_differences(&all, edit, true);
	}
	cancel_rewordings(&all);
	for_each_difference(d, &all) {
		if (takes(d) && !is_balanced(&all, d))
			check_release(plan, &all, d);
		else if (gives(d) && d->operation.resource == RESOURCE_SETUP)
			check_setup(plan, edits, d);
		else if (d->replaces)
			check_allocator(plan, edits, d);
	}
	while (all.n)
		operation_free(&all.v[--all.n].operation);
	free(all.v);
}
