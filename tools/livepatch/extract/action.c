// SPDX-License-Identifier: GPL-2.0
/*
 * A changed function is replaced if it has an ftrace site and its remaining old callers can safely
 * call the new code. Otherwise the original stays, the patch gets a private copy, and the callers
 * count as changed. This repeats until no action changes.
 */
#include <string.h>

#include "base/forbidden.h"
#include "base/memory.h"
#include "base/text.h"
#include "extract/action.h"
#include "extract/calls.h"
#include "extract/pair.h"
#include "extract/sections.h"

char *init_code_name(const struct atom *atom)
{
	return format("%s%.5s", atom->unit->object, atom->sec->name);
}

static bool may_copy_init_code(const struct plan *plan, const struct atom *after)
{
	AUTO_FREE char *name = init_code_name(after);

	return strings_have(&plan->init_copies, name) &&
	       !is_accepted(&plan->findings, "init", after->name);
}

enum obstacle find_obstacle(const struct plan *plan, const struct atom *after)
{
	if (after_prefix(after->sec->name, ".exit"))
		return may_copy_init_code(plan, after) ? OBSTACLE_NONE : OBSTACLE_EXIT;
	if (atom_is_init_only(after))
		return may_copy_init_code(plan, after) ? OBSTACLE_NONE : OBSTACLE_INIT;
	if (is_noinstr(after->sec->name) || is_noinstr(after->peer->sec->name))
		return OBSTACLE_NOINSTR;
	if (!function_info(after) && !after->peer->traced)
		return OBSTACLE_ASSEMBLY;
	return is_forbidden(after->unit->object, after->name) ? OBSTACLE_FORBIDDEN : OBSTACLE_NONE;
}

void force_unit(const struct plan *plan, struct unit *unit)
{
	for_each_atom(after, &unit->after) {
		if (after->kind != ATOM_FUNCTION || !after->peer || after->changed ||
		    !after->peer->traced || find_obstacle(plan, after))
			continue;
		after->changed = true;
		after->forced = true;
	}
}

/* Pair each global symbol that the change moved from one unit to another in the same object. */
static void pair_moved(struct plan *plan)
{
	for_each_unit(unit, plan) {
		for_each_atom(before, &unit->before) {
			struct atom name = { .kind = ATOM_EXTERN, .name = before->name }, *after;

			if (!before->global || before->peer || before->overridden)
				continue;
			after = plan_resolve(plan, unit, &name);
			if (!after || after->peer || after->kind != before->kind ||
			    after->unit->shipped != unit->shipped)
				continue;
			before->peer = after;
			after->peer = before;
			after->changed = has_changed(after);
		}
	}
}

/*
 * True if a caller of this clone keeps running its old code. The clone's calling convention may
 * have changed, so that caller must not be redirected to the new clone.
 */
static bool has_stale_caller(const struct atom *after)
{
	for_each_atom(caller, &after->peer->unit->before) {
		if (caller->kind != ATOM_FUNCTION ||
		    (atom_is_init_only(caller) && !in_module(caller->unit)))
			continue;
		if ((!caller->peer || caller->peer->action == ACTION_PRIVATE ||
		     caller->peer->action == ACTION_UNPATCHABLE) && refers_to(caller, after->peer))
			return true;
	}
	return false;
}

/* Return a private function that @after calls, or NULL. */
static const struct atom *private_callee(const struct plan *plan, const struct atom *after)
{
	for (size_t i = 0; i < after->nparts; i++) {
		for_each_ref(ref, after->parts[i]) {
			const struct atom *to =
				ref->branch ? plan_resolve(plan, after->unit, ref->to) : NULL;

			if (to && to != after && to->action == ACTION_PRIVATE)
				return to;
		}
	}
	return NULL;
}

static enum action action_for(const struct plan *plan, struct atom *after)
{
	const struct atom *before = after->peer, *callee;

	if (!before)
		return ACTION_NEW;
	if (before->overridden && after->weak)
		return ACTION_KEEP;
	if (!after->changed) {
		callee = private_callee(plan, after);
		if (!callee)
			return ACTION_KEEP;
		after->changed = true;
		after->reason = "calls";
		after->detail = callee->name;
	}
	if (find_obstacle(plan, after))
		return ACTION_UNPATCHABLE;
	if (!before->traced || atom_is_init_only(before) || atom_is_init_only(after) ||
	    after_prefix(before->sec->name, ".exit") ||
	    (is_clone(after) ? has_stale_caller(after) : prototype_changed(after)))
		return ACTION_PRIVATE;
	return ACTION_REPLACE;
}

void choose_actions(struct plan *plan)
{
	pair_moved(plan);
	for (bool again = true; again;) {
		again = false;
		for_each_unit(unit, plan) {
			for_each_atom(after, &unit->after) {
				enum action was = after->action;

				if (after->kind == ATOM_FUNCTION)
					after->action = action_for(plan, after);
				again |= after->action != was;
			}
		}
	}
}
