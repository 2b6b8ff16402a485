// SPDX-License-Identifier: GPL-2.0
/* A patch changes which code runs from now on, and nothing that is in memory already. */
#include <string.h>

static const char for_a_layout[] =
	"those in memory have not: leave it as it was, and keep a new member in a shadow variable";
static const char for_an_enum[] =
	"the values in memory have not: give new names new values, at the end";

#include "base/memory.h"
#include "base/text.h"
#include "debug/types.h"
#include "extract/action.h"
#include "extract/pair.h"
#include "extract/reason.h"
#include "extract/sections.h"
#include "extract/shipped.h"
#include "extract/unpatchable.h"

static void review_types(struct plan *plan, const struct unit *unit)
{
	AUTO_FREE struct type_change *changes = NULL;
	size_t n = 0;

	if (unit->debug_before && unit->debug_after)
		compare_types(unit->debug_before, unit->debug_after, &changes, &n);
	for (struct type_change *c = changes; c < changes + n; c++) {
		object_to(&plan->findings, c->kind, c->name, "%s has changed (%s), but %s", c->name,
			  c->detail, strcmp(c->kind, "enum") ? for_a_layout : for_an_enum);
		free(c->name);
		free(c->detail);
	}
}

static void review_left(struct plan *plan, const struct atom *after)
{
	struct findings *findings = &plan->findings;
	const char *name = after->name;

	switch (obstacle_to(after)) {
	case OBSTACLE_EXIT:
		if (!in_module(after->unit))
			break;
		if (follows_from_fixed_code(plan, after))
			warn_of(findings, "exit function %s keeps the old %s", name, after->detail);
		else
			object_to(findings, "init", name,
				  "%s is a module's exit code, which ftrace cannot redirect: change a function that it calls",
				  name);
		break;
	case OBSTACLE_INIT:
		if (follows_from_fixed_code(plan, after))
			warn_of(findings, "init function %s keeps the old %s", name, after->detail);
		else
			object_to(findings, "init", name,
				  "%s is init code, which runs once and unpatched: do its new work in a callback",
				  name);
		break;
	case OBSTACLE_NOINSTR:
		object_to(findings, "noinstr", name,
			  "%s is noinstr or entry code, which may not be redirected or run from a module: move the fix to a function that it calls",
			  name);
		break;
	case OBSTACLE_ASSEMBLY:
		object_to(findings, "assembly", name,
			  "%s is written in assembly: move the fix to its callers", name);
		break;
	default:
		object_to(findings, "unreachable", name,
			  "tasks switch, or CPUs stay, inside %s: move the fix to a function that it calls",
			  name);
	}
}

static void review_private(struct plan *plan, const struct atom *after)
{
	const struct atom *holder = pointer_holder(plan, after);
	bool exported = after->global && kernel_exporter(plan->kernel, after->name);
	const char *name = after->name;

	if (!is_clone(after) && prototype_changed(after)) {
		if (holder || exported)
			object_to(&plan->findings, "prototype", name,
				  "the prototype of %s has changed, and %s%s: keep it, and add a function with the new one",
				  name, holder ? "there is a pointer to it in " : "it is exported",
				  holder ? name_of(holder) : "");
	} else if (holder) {
		object_to(&plan->findings, "unreachable", name,
			  "%s has no ftrace site, so the pointer to it in %s leads to the old code: move the fix to the code that calls through it",
			  name, name_of(holder));
	} else if (exported) {
		warn_of(&plan->findings,
			"%s has no ftrace site: modules that were not built with this kernel go on calling the old one",
			name);
	}
}

static void review_function(struct plan *plan, const struct atom *after)
{
	if (after->action == ACTION_LEAVE)
		review_left(plan, after);
	else if (after->action == ACTION_PRIVATE)
		review_private(plan, after);
	else if (after->action == ACTION_REPLACE && !after->twin->def)
		refuse(&plan->findings, "unreachable", after->name,
		       "nothing shows which %s of %s is that of %s", after->name,
		       after->unit->object, after->unit->source);
}

static bool may_be_one(const struct atom *before, const struct atom *after)
{
	AUTO_FREE char *old = stem_of(before->name);
	AUTO_FREE char *new = stem_of(after->name);
	const struct debug_variable *x = variable_info(before), *y = variable_info(after);

	return !strcmp(old, new) || (before->unit == after->unit && before->size == after->size &&
				     (!x || !y || !strcmp(x->type, y->type)));
}

/* A variable that has a new name or a new home would start again from its initialiser. */
static const struct atom *predecessor(const struct plan *plan, const struct atom *after)
{
	for_each_unit(unit, plan)
		for_each_atom(before, &unit->before)
			if (before->kind == ATOM_DATA && !before->twin && is_writable(before) &&
			    !atom_is_spent(before) && !is_bookkeeping(before) &&
			    may_be_one(before, after))
				return before;
	return NULL;
}

static void review_section(struct plan *plan, const struct unit *unit, const char *section)
{
	if (is_spent(section, true))
		object_to(&plan->findings, "init", section,
			  "%s changes what is in %s, which is read once, at the start: do that work in a callback",
			  unit->source, section);
	else if (!after_prefix(section, ".exit"))
		object_to(&plan->findings, "section", section,
			  "%s changes what is in %s, which the kernel does not take from a patch: leave that out, or register it in a callback",
			  unit->source, section);
}

static void review_changed_data(struct plan *plan, const struct atom *after, const char *name)
{
	const char *what = after->detail ?: "initial value";

	if (atom_is_spent(after->twin))
		object_to(&plan->findings, "init", name,
			  "%s is init data, which is gone: do what it was for in a callback", name);
	else if (!strcmp(what, "storage"))
		refuse(&plan->findings, "data", name,
		       "%s is now %s, and the kernel's own is not: add a variable of another name",
		       name, is_per_cpu(after) ? "per-CPU" :
		       is_per_cpu(after->twin) ? "shared by the CPUs" : "writable");
	else
		object_to(&plan->findings, "data", name,
			  "the %s of %s has changed, but the kernel's own stays in use: leave it as it was, and %s",
			  what, name, after->detail ? "add a variable of another name" :
			  is_read_only(after->twin) ?
			  "change the code that it leads to, or that reads it" :
			  "set the value in a callback");
}

static void review_data(struct plan *plan, const struct atom *after)
{
	AUTO_FREE char *name = stem_of(after->name);
	const char *section = after->sec->name;
	const struct atom *before;

	if (after->twin) {
		if (after->changed && !after->twin->overridden)
			review_changed_data(plan, after, name);
	} else if (!section_of_copy(section)) {
		if (!after_prefix(section, CALLBACKS) && strcmp(section, ".init.data") &&
		    strcmp(section, ".init.rodata"))
			review_section(plan, after->unit, section);
	} else if (is_writable(after) && !is_bookkeeping(after)) {
		before = predecessor(plan, after);
		if (before)
			object_to(&plan->findings, "data", name,
				  "%s is new and %s is gone; if they are one variable, its value would be lost: keep its name and its place",
				  name, before->name);
	}
}

/* The linker would give its users a weak symbol of that name, or fail. */
static void review_gone(struct plan *plan, const struct atom *before)
{
	for_each_unit(unit, plan) {
		if (unit->shipped != before->unit->shipped &&
		    global_definition(unit->shipped, before->name))
			continue;
		for_each_of(struct atom, name, unit->after.externs, unit->after.nexterns)
			if (!strcmp(name->name, before->name))
				object_to(&plan->findings, "unreachable", before->name,
					  "%s is gone, but %s would go on using it: keep it, and give it the new behaviour",
					  before->name, unit->source);
	}
}

/* Code in other units goes on using what a name meant. */
static void review_names(struct plan *plan, const struct unit *unit)
{
	for (size_t i = 0; i < unit->after.publics.n; i++) {
		const char *name = unit->after.publics.v[i];
		const struct atom *after = map_get(&unit->after.names, name);
		const struct atom *before = map_get(&unit->before.names, name);

		if (before ? before != after->twin && !before->overridden :
		    !after->twin && !after->weak && global_definition(unit->shipped, name))
			object_to(&plan->findings, "unreachable", name,
				  "%s now names another thing, but what is linked to it keeps the old one: change that in its place",
				  name);
	}
}

void review(struct plan *plan)
{
	for_each_unit(unit, plan) {
		review_types(plan, unit);
		review_names(plan, unit);
		for (size_t i = 0; i < unit->sections.n; i++)
			review_section(plan, unit, unit->sections.v[i]);
		for_each_atom(before, &unit->before)
			if (is_gone(plan, before))
				review_gone(plan, before);
		for_each_atom(after, &unit->after) {
			if (after->kind == ATOM_FUNCTION)
				review_function(plan, after);
			else if (after->kind == ATOM_DATA)
				review_data(plan, after);
		}
	}
}
