// SPDX-License-Identifier: GPL-2.0
/*
 * Two rules clear a changed structure. Either no object of it outlives a replaced function, or its
 * new members are in holes that are zero in every older object.
 */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "debug/types.h"
#include "extract/layouts.h"
#include "extract/reason.h"

/* Functions that are done with their arguments when they return, and show them to no other task. */
#define SYNCHRONOUS	"@(iterate_dir|?(__builtin_)mem@(set|cpy|move|cmp)|copy_@(to|from)_user|" \
			"sort|sort_r|bsearch|idr_for_each|walk_page_range|__builtin_*object_size)"
/* The bit of __GFP_ZERO. */
#define GFP_ZERO	0x100

/* How a variable of a function relates to a type. */
enum relation { UNRELATED, OBJECT, POINTER };

static enum relation relation_of_local(const struct gimple_function *function, const char *name,
				       const char *type)
{
	const char *declared = map_get(&function->locals, name) ?: "";
	/* The dump spells a typedef of a structure as "struct NAME". */
	const char *rest = after_prefix(declared, type) ?:
			   after_prefix(after_prefix(declared, "struct ") ?: "", type);

	if (!rest || (*rest && *rest != ' '))
		return UNRELATED;
	return strchr(rest, '*') ? POINTER : OBJECT;
}

static bool is_parameter(const struct gimple_function *function, const char *name)
{
	return strings_have(&(struct strings){ function->names.v, function->nparameters }, name);
}

/* True if @text has the address of the variable @name, or an address within what it points to. */
static bool has_address_in(const char *text, const char *name, enum relation relation)
{
	for (const char *at = text; (at = find_mention(at, name)); at += strlen(name))
		if (is_address_of(text, at) ||
		    (relation == POINTER && !after_prefix(at + strlen(name), "->")))
			return true;
	return false;
}

static bool takes_pointer_to(const struct gimple_function *function, const char *type)
{
	for (size_t i = 0; function && i < function->nparameters; i++)
		if (relation_of_local(function, function->names.v[i], type) == POINTER)
			return true;
	return false;
}

/* True if @s may let the object that @name is or points to come from the heap, or escape. */
static bool may_leave_stack(const struct gimple *source, const struct gimple_function *function,
			    const struct statement *s, const char *name, const char *type)
{
	enum relation relation = relation_of_local(function, name, type);
	AUTO_FREE char *origin = base_of(s->value);

	if (relation == POINTER && s->target && !strcmp(s->target, name))
		return s->callee || strstr(s->value, "->") ||
		       !(is_parameter(function, origin) || !strcmp(origin, "0B") ||
			 relation_of_local(function, origin, type));
	if (!relation || !has_address_in(s->value, name, relation))
		return false;
	if (s->callee)
		return fnmatch(SYNCHRONOUS, s->callee, FNM_EXTMATCH) &&
		       !takes_pointer_to(gimple_function(source, s->callee), type);
	return s->target ? !relation_of_local(function, s->target, type) :
			   !!after_prefix(s->value, "return");
}

/*
 * True if every object of @type in this version of a unit is on the stack of a replaced function,
 * and only that task uses it. A task does not switch to the patch inside such a function.
 */
static bool stays_on_stack(const struct plan *plan, const struct gimple *source, const char *type)
{
	AUTO_FREE const struct gimple_function **users = NULL;
	size_t n = gimple_search(source, type, &users), objects = 0;

	for_each_of(const struct gimple_function, function, users, n) {
		for (size_t i = 0; i < function->names.n; i++) {
			const char *name = function->names.v[i];

			if (relation_of_local(function, name, type) == OBJECT) {
				if (!is_patched(plan, function->name))
					return false;
				objects++;
			}
			for_each_statement(s, function)
				if (may_leave_stack(source, function, s, name, type))
					return false;
		}
	}
	return objects;
}

static bool is_only_on_stacks(const struct plan *plan, const struct unit *unit,
			      const struct type_change *change)
{
	return path_ends_with(change->file, unit->source) &&
	       !find_container(unit->debug_before, change->name, true) &&
	       !find_container(unit->debug_after, change->name, true) &&
	       stays_on_stack(plan, &unit->source_before, change->name) &&
	       stays_on_stack(plan, &unit->source_after, change->name);
}

/* True if the allocation in @s, by @allocator, is zeroed whatever the kernel's boot arguments. */
static bool is_zeroed(const struct statement *s, const char *allocator)
{
	const char *flags = strrchr(s->value, ',');

	if (!fnmatch("*@(zalloc|calloc)*", allocator, FNM_EXTMATCH))
		return true;
	/* kzalloc() and its like are macros, which add the flag to the last argument. */
	return flags && !fnmatch("@(kmalloc|kmalloc_array|kmem_cache_alloc)_noprof", allocator,
				 FNM_EXTMATCH) && strtoul(flags + 1, NULL, 10) & GFP_ZERO;
}

/* Count the allocations of @type in @function. Return why one may not be zeroed; or NULL. */
static char *check_allocations(const struct gimple_function *function, const char *type, size_t *n)
{
	for (size_t i = function->nparameters; i < function->names.n; i++)
		if (relation_of_local(function, function->names.v[i], type) == OBJECT)
			return format("%s has one on its stack", function->name);
	for_each_statement(s, function) {
		AUTO_FREE char *allocator = s->target ? called_by(s) : NULL;

		if (!is_allocator(allocator) || !relation_of_local(function, s->target, type))
			continue;
		if (!is_zeroed(s, allocator))
			return format("%s took older objects from %.*s(), which may not clear them",
				      function->name,
				      (int)(strlen(allocator) -
					    (ends_with(allocator, "_noprof") ? 7 : 0)),
				      allocator);
		++*n;
	}
	return NULL;
}

/* Return why the holes of older objects of @type may not be zero; or NULL. */
static char *why_holes_are_unknown(const struct plan *plan, const char *type)
{
	size_t allocations = 0;
	char *why = NULL;

	/* Each unit that has the type differs, and so is in the plan. */
	for_each_unit(unit, plan) {
		AUTO_FREE const struct gimple_function **users = NULL;
		size_t n = gimple_search(&unit->source_before, type, &users);
		const char *container = unit->debug_before ?
					find_container(unit->debug_before, type, false) : NULL;

		if (container)
			return format("older objects are also within %s", container);
		for_each_of(const struct gimple_function, function, users, n)
			why = why ?: check_allocations(function, type, &allocations);
		if (why)
			return why;
	}
	return allocations ? NULL : format("it is not known where older objects came from");
}

static void check_holes(struct plan *plan, const struct type_change *c)
{
	AUTO_FREE char *why = why_holes_are_unknown(plan, c->name);

	if (why) {
		add_finding(&plan->findings, c->kind, c->name,
			    "nothing moves in %s (%s, in a hole), but %s: use a shadow variable instead, or accept this if the patch's code can cope with any value there",
			    c->name, c->detail, why);
		return;
	}
	for (size_t i = 0; i < c->in_holes.n; i++)
		*APPEND(plan->new_members.v, plan->new_members.n) = format(".%s", c->in_holes.v[i]);
}

static void check_type(struct plan *plan, const struct unit *unit, const struct type_change *c)
{
	if (!strcmp(c->kind, "enum"))
		add_finding(&plan->findings, c->kind, c->name,
			    "%s has changed (%s), but variables in memory keep the old values: add new enumerators at the end",
			    c->name, c->detail);
	else if (is_only_on_stacks(plan, unit, c))
		return;
	else if (c->in_holes.n)
		check_holes(plan, c);
	else
		add_finding(&plan->findings, c->kind, c->name,
			    "%s has changed (%s), but older objects keep the old layout: restore it, and use a shadow variable instead; or accept this if each object is on a stack, and only its own task uses it",
			    c->name, c->detail);
}

void check_moved_members(struct plan *plan, const struct unit *unit)
{
	for (const struct type_change *c = unit->types; c && c < unit->types + unit->ntypes; c++)
		if (!c->in_holes.n && c->file && !path_ends_with(c->file, unit->source))
			check_type(plan, unit, c);
}

void check_types(struct plan *plan, const struct unit *unit)
{
	for (size_t i = 0; i < unit->ntypes; i++) {
		AUTO_FREE char *key = format("%s %s", unit->types[i].name, unit->types[i].file);
		void **checked = map_slot(&plan->checked_types, key);

		/* The search for allocations covers all the units, so do it once for a type. */
		if (!*checked || !unit->types[i].in_holes.n)
			check_type(plan, unit, &unit->types[i]);
		*checked = plan;
	}
}
