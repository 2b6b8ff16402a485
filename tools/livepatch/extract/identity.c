// SPDX-License-Identifier: GPL-2.0
/*
 * Pairing goes by names, but a diff can rename anything, and can reuse a name. So nothing here
 * guesses from a size or a type which new thing an old one has become. Each check says when the old
 * thing is safe to leave behind or to share, and reports all other cases.
 */
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "debug/types.h"
#include "extract/calls.h"
#include "extract/identity.h"
#include "extract/pair.h"
#include "extract/shipped.h"
#include "extract/source.h"

/*
 * True if a second copy of @atom would differ from the first: it has a value that may change, or an
 * address that may be stored and compared. That is any variable but an array of constants.
 */
static bool has_identity(const struct atom *atom)
{
	const struct debug_variable *info;

	if (atom->kind != ATOM_DATA || atom_is_init_only(atom) || is_macro_state(atom) ||
	    !section_of_copy(atom->sec->name))
		return false;
	for_each_ref(ref, atom)
		if (ref->to->kind != ATOM_LITERAL)
			return true;
	info = variable_info(atom);
	/* The last test leaves out a changed constant, which is copied under its old name. */
	return is_writable(atom) || (info && !ends_with(info->type, "]") && !atom->superseded);
}

/* True if the changed code of @unit is in @other, or uses something that is new in @other. */
static bool may_have_moved_to(const struct plan *plan, const struct unit *unit,
			      const struct unit *other)
{
	for_each_of(struct atom, name, unit->after.externs, unit->after.nexterns) {
		const struct atom *to = plan_resolve(plan, unit, name);

		if (to && to->unit == other && (!to->peer || to->peer->unit != other))
			return true;
	}
	return unit == other;
}

/*
 * Return a removed variable that the new variable @after may stand for; or NULL. A removed variable
 * is ruled out only if it has another name, and its unit uses nothing new in that of @after.
 */
static const struct atom *find_predecessor(const struct plan *plan, const struct atom *after)
{
	AUTO_FREE char *name = stem_of(after->name);

	for_each_unit(unit, plan) {
		for_each_atom(before, &unit->before) {
			AUTO_FREE char *stem = NULL;

			if (before->peer || before->overridden || !has_identity(before))
				continue;
			stem = stem_of(before->name);
			if (!strcmp(stem, name) || may_have_moved_to(plan, unit, after->unit))
				return before;
		}
	}
	return NULL;
}

static void check_new_variable(struct plan *plan, const struct atom *after)
{
	const struct atom *before = find_predecessor(plan, after);
	AUTO_FREE char *name = stem_of(after->name);

	if (before)
		add_finding(&plan->findings, "data", name,
			    "%s is new and %s was removed; if they are the same variable, its value would be lost: do not rename or move it, or accept this if they are unrelated",
			    name, before->name);
}

/* True for a static bool in a function, such as the one with which DO_ONCE() records its run. */
static bool is_once_flag(const struct atom *atom)
{
	const struct debug_variable *info = atom->kind == ATOM_DATA ? variable_info(atom) : NULL;

	return info && info->scope && !strcmp(info->type, "bool") && is_writable(atom) &&
	       !atom_is_init_only(atom) && !is_macro_state(atom);
}

/* True if the diffs edit the statement that declares the variable @before. */
static bool declaration_is_edited(const struct plan *plan, const struct atom *before)
{
	const struct debug_variable *info = variable_info(before);
	const struct change *change = change_of(plan, info->file);
	const char *start, *stop, *end;

	if (!change)
		return false;
	end = change->before.data + change->before.size;
	start = old_line(change, info->line);
	stop = memchr(start, ';', end - start) ?: end;
	return !memmem(change->after.data, change->after.size, start, stop - start);
}

/* Return a new writable variable that @function or its callees in the unit use; or NULL. */
static const struct atom *new_variable_of(const struct plan *plan, const struct atom *function)
{
	AUTO_FREE const struct atom **callees = NULL;
	size_t n = list_callees(function, &callees);

	for (size_t i = 0; i < n; i++) {
		for_each_of(struct atom, part, callees[i]->parts, callees[i]->nparts) {
			for_each_ref(ref, part) {
				const struct atom *to = plan_resolve(plan, part->unit, ref->to);

				if (to && !to->peer && has_identity(to) && is_writable(to))
					return to;
			}
		}
	}
	return NULL;
}

/*
 * The kernel's flag may already be set, and then the code that it guards never runs. A fresh flag
 * is no safer: it would draw a new value for a secret that is in use. So the flag is shared only if
 * the statement is the same, and there is no new variable that it could initialise.
 */
static void check_once_flag(struct plan *plan, const struct atom *flag)
{
	const char *scope = variable_info(flag)->scope;
	const struct atom *new = NULL;
	AUTO_FREE char *name = NULL;

	for_each_atom(user, &flag->unit->after)
		if (!new && user->kind == ATOM_FUNCTION && refers_to(user, flag))
			new = new_variable_of(plan, user);
	name = new ? stem_of(new->name) : NULL;
	if (declaration_is_edited(plan, flag->peer))
		add_finding(&plan->findings, "data", scope,
			    "what %s does only once has changed, but the kernel may have done it already: leave that statement as it was, and do the new work in a callback",
			    scope);
	else if (new)
		add_finding(&plan->findings, "data", scope,
			    "what %s does only once may be done already, and the variable %s is new: initialise it in a callback, or accept this if that code does not set it",
			    scope, name);
}

/*
 * Return old code of @unit that takes the address of the function @before; or NULL. If a variable
 * holds that address, the change to that variable is reported instead.
 */
static const struct atom *find_address_taker(const struct unit *unit, const struct atom *before)
{
	for_each_atom(from, &unit->before) {
		if (!is_code(from) || from->owner == before)
			continue;
		for_each_ref(ref, from)
			if (ref->named && !ref->branch &&
			    (ref->to == before || (before->global && ref->to->kind == ATOM_EXTERN &&
						   !strcmp(ref->to->name, before->name))))
				return from;
	}
	return NULL;
}

/* Objects in memory may point to a function that the diffs remove or rename. */
static void check_removed_function(struct plan *plan, const struct atom *before)
{
	for_each_unit(unit, plan) {
		const struct atom *from = before->global || unit == before->unit ?
					  find_address_taker(unit, before) : NULL;

		if (from)
			add_finding(&plan->findings, "unreachable", before->name,
				    "%s was removed, but a pointer that %s has stored still leads to it: keep its name, or accept this if no such pointer is kept",
				    before->name, name_of(from));
	}
}

/* Report a global name that now means another definition: other units keep using the old one. */
static void check_global_name(struct plan *plan, const struct unit *unit, const char *name)
{
	const struct atom *after = map_get(&unit->after.names, name);
	const struct atom *before = map_get(&unit->before.names, name);
	bool same;

	if (before && before->global)
		same = before == after->peer || before->overridden;
	else
		same = after->overridden || !global_definition(unit->shipped, name) ||
		       (after->peer && after->peer->global);
	if (!same)
		add_finding(&plan->findings, "unreachable", name,
			    "%s now names another definition, but existing code keeps using the old one: change the old one instead",
			    name);
}

/* True if the diffs define @type. A type that the unit has only started to use is not new. */
static bool is_added_type(const struct plan *plan, const struct debug_type *type)
{
	const struct change *change = change_of_new(plan, type->file);
	AUTO_FREE char *text = format(strchr(type->name, ' ') ? "%s {" : "} %s;", type->name);

	return change && (change->created ||
			  !memmem(change->before.data, change->before.size, text, strlen(text)));
}

/*
 * The type @old may have become any of the types in @new. Those with the most members in common
 * with it must fit its objects, even if that is no member at all.
 */
static void check_removed_type(struct plan *plan, const struct unit *unit, const char *old,
			       const struct strings *new)
{
	AUTO_FREE char *problem = NULL;
	const char *name = NULL;
	size_t most = 0, shared;

	for (size_t i = 0; i < new->n; i++) {
		char *detail = compare_renamed(unit->debug_before, old, unit->debug_after,
					       new->v[i], &shared);

		if (shared > most || (shared == most && !problem)) {
			free(problem);
			problem = detail;
			name = new->v[i];
			most = shared;
		} else {
			free(detail);
		}
	}
	if (problem)
		add_finding(&plan->findings, "layout", name,
			    "%s is new and %s is gone; if one replaces the other (%s), existing objects keep the old layout: restore it and use a shadow variable, or accept this if they are unrelated",
			    name, old, problem);
}

static void check_renamed_types(struct plan *plan, const struct unit *unit)
{
	AUTO(strings_free) struct strings added = {};
	AUTO_FREE struct debug_type *old = NULL;
	AUTO_FREE struct debug_type *new = NULL;
	size_t nold = list_own_types(unit->debug_before, unit->debug_after, &old);
	size_t nnew = list_own_types(unit->debug_after, unit->debug_before, &new);

	for (size_t i = 0; i < nnew; i++)
		if (is_added_type(plan, &new[i]))
			strings_add(&added, new[i].name);
	for (size_t i = 0; added.n && i < nold; i++)
		if (change_of(plan, old[i].file))
			check_removed_type(plan, unit, old[i].name, &added);
}

void check_identities(struct plan *plan, const struct unit *unit)
{
	if (unit->debug_before && unit->debug_after)
		check_renamed_types(plan, unit);
	for (size_t i = 0; i < unit->after.publics.n; i++)
		check_global_name(plan, unit, unit->after.publics.v[i]);
	for_each_atom(before, &unit->before)
		if (before->kind == ATOM_FUNCTION && !before->peer && !before->overridden &&
		    !atom_is_init_only(before))
			check_removed_function(plan, before);
	for_each_atom(after, &unit->after) {
		if (!after->peer && !after->overridden && has_identity(after))
			check_new_variable(plan, after);
		else if (after->peer && is_once_flag(after) && is_once_flag(after->peer))
			check_once_flag(plan, after);
	}
}
