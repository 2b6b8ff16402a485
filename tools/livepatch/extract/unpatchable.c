// SPDX-License-Identifier: GPL-2.0
/*
 * A patch changes which code runs from now on. It cannot change the data, types or registrations
 * that are already in memory, so each change to those is reported here.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/types.h"
#include "extract/action.h"
#include "extract/identity.h"
#include "extract/pair.h"
#include "extract/reason.h"
#include "extract/sections.h"
#include "extract/shipped.h"
#include "extract/unpatchable.h"

static void report_type(struct plan *plan, const struct unit *unit, const struct type_change *c)
{
	const char *user = find_stack_user(unit->debug_before, c->name);

	/* A local variable proves nothing: another task may use it, as with a wait queue entry. */
	if (!strcmp(c->kind, "enum"))
		add_finding(&plan->findings, c->kind, c->name,
			    "%s has changed (%s), but variables in memory keep the old values: add new enumerators at the end",
			    c->name, c->detail);
	else if (user)
		add_finding(&plan->findings, c->kind, c->name,
			    "%s has changed (%s), and %s has one on its stack: accept this if every instance is on a stack and no other task uses it; otherwise restore it, and use a shadow variable instead",
			    c->name, c->detail, user);
	else
		add_finding(&plan->findings, c->kind, c->name,
			    "%s has changed (%s), but objects in memory keep the old layout: restore it, and use a shadow variable instead",
			    c->name, c->detail);
}

static void check_types(struct plan *plan, const struct unit *unit)
{
	AUTO_FREE struct type_change *changes = NULL;
	size_t n = 0;

	if (unit->debug_before && unit->debug_after)
		compare_types(unit->debug_before, unit->debug_after, &changes, &n);
	for (struct type_change *c = changes; c < changes + n; c++) {
		report_type(plan, unit, c);
		free(c->name);
		free(c->detail);
	}
}

/* Report a function that has changed but cannot be patched, with the reason. */
static void check_unreplaceable(struct plan *plan, const struct atom *after)
{
	struct findings *findings = &plan->findings;
	const char *name = after->name;

	switch (find_obstacle(after)) {
	case OBSTACLE_EXIT:
		if (!in_module(after->unit))
			break;
		if (only_uses_patched_code(plan, after))
			add_warning(findings, "exit function %s keeps the old %s", name,
				    after->detail);
		else
			add_finding(findings, "init", name,
				    "%s is a module's exit code, which ftrace cannot redirect: change a function that it calls",
				    name);
		break;
	case OBSTACLE_INIT:
		if (only_uses_patched_code(plan, after))
			add_warning(findings, "init function %s keeps the old %s", name,
				    after->detail);
		else
			add_finding(findings, "init", name,
				    "%s is init code, which runs once and unpatched: do its new work in a callback",
				    name);
		break;
	case OBSTACLE_NOINSTR:
		add_finding(findings, "noinstr", name,
			    "%s is noinstr or entry code, which may not be redirected or run from a module: move the fix to a function that it calls",
			    name);
		break;
	case OBSTACLE_ASSEMBLY:
		add_finding(findings, "assembly", name,
			    "%s is written in assembly: move the fix to its callers", name);
		break;
	default:
		add_finding(findings, "unreachable", name,
			    "%s cannot be patched, as tasks switch or offline CPUs stay inside it: move the fix to a function that it calls",
			    name);
	}
}

/* Report pointers to a private function, and its export: those keep leading to the old code. */
static void check_private(struct plan *plan, const struct atom *after)
{
	const struct atom *holder = pointer_holder(plan, after);
	bool exported = after->global && kernel_exporter(plan->kernel, after->name);
	const char *name = after->name;

	if (!is_clone(after) && prototype_changed(after)) {
		if (holder || exported)
			add_finding(&plan->findings, "prototype", name,
				    "the prototype of %s has changed, and %s%s: keep it, and add a function with the new one",
				    name,
				    holder ? "there is a pointer to it in " : "it is exported",
				    holder ? name_of(holder) : "");
	} else if (holder) {
		add_finding(&plan->findings, "unreachable", name,
			    "%s has no ftrace site, so the pointer to it in %s leads to the old code: move the fix to the code that calls through it",
			    name, name_of(holder));
	} else if (exported) {
		add_warning(&plan->findings,
			    "%s has no ftrace site: modules that were not built with this kernel go on calling the old one",
			    name);
	}
}

static void check_function(struct plan *plan, const struct atom *after)
{
	if (after->action == ACTION_UNPATCHABLE)
		check_unreplaceable(plan, after);
	else if (after->action == ACTION_PRIVATE)
		check_private(plan, after);
	else if (after->action == ACTION_REPLACE && !after->peer->def)
		add_final_finding(&plan->findings, "unreachable", after->name,
				  "cannot tell which %s in %s is the one from %s: move the fix to its callers",
				  after->name, after->unit->object, after->unit->source);
}

static void report_section(struct plan *plan, const struct unit *unit, const char *section)
{
	if (is_init_only(section, true))
		add_finding(&plan->findings, "init", section,
			    "%s changes what is in %s, which is read only once, at boot or module load: do that work in a callback",
			    unit->source, section);
	else if (!after_prefix(section, ".exit"))
		add_finding(&plan->findings, "section", section,
			    "%s changes what is in %s, which the kernel ignores in a patch: leave that out, or register it in a callback",
			    unit->source, section);
}

static const char *without_sign(const char *type)
{
	return after_prefix(type, "unsigned ") ?: after_prefix(type, "signed ") ?: type;
}

/* True if the new declaration of a variable still describes the bytes of the kernel's variable. */
static bool only_sign_changed(const struct atom *after)
{
	return !strcmp(after->detail, "type") &&
	       !strcmp(without_sign(variable_info(after->peer)->type),
		       without_sign(variable_info(after)->type));
}

/* The copies are compiled for the new declaration, so a patch cannot leave that change out. */
static void report_changed_data(struct plan *plan, const struct atom *after, const char *name)
{
	const char *what = after->detail ?: "initial value";

	if (atom_is_init_only(after->peer))
		add_finding(&plan->findings, "init", name,
			    "%s is init data, which has been freed: make the change in a callback",
			    name);
	else if (!strcmp(what, "storage"))
		add_final_finding(&plan->findings, "data", name,
				  "%s is now %s, but the kernel's variable is not: add a variable with another name",
				  name, is_per_cpu(after) ? "per-CPU" :
				  is_per_cpu(after->peer) ? "shared by the CPUs" : "writable");
	else if (after->detail && !only_sign_changed(after))
		add_final_finding(&plan->findings, "data", name,
				  "the %s of %s has changed, but the kernel's variable stays in use: leave it as it was, and add a variable with another name",
				  what, name);
	else
		add_finding(&plan->findings, "data", name,
			    "the %s of %s has changed, but the kernel's variable stays in use: leave it as it was, and %s",
			    what, name, after->detail ? "add a variable with another name" :
			    is_read_only(after->peer) ?
			    "change the functions that it points to, or that read it" :
			    "set the value in a callback");
}

/* A variable that only one version has may be a registration, such as a module parameter. */
static void check_unpaired_data(struct plan *plan, const struct atom *atom)
{
	const char *section = atom->sec->name;

	if (!section_of_copy(section) && !after_prefix(section, CALLBACKS) &&
	    strcmp(section, ".init.data") && strcmp(section, ".init.rodata"))
		report_section(plan, atom->unit, section);
}

static void check_data(struct plan *plan, const struct atom *after)
{
	AUTO_FREE char *name = stem_of(after->name);

	if (!after->peer)
		check_unpaired_data(plan, after);
	else if (after->changed && !after->peer->overridden)
		report_changed_data(plan, after, name);
}

/*
 * Report the users of a removed symbol, which a full build would bind to a weak symbol or reject.
 */
static void check_removed(struct plan *plan, const struct atom *before)
{
	for_each_unit(unit, plan) {
		if (unit->shipped != before->unit->shipped &&
		    global_definition(unit->shipped, before->name))
			continue;
		for_each_of(struct atom, name, unit->after.externs, unit->after.nexterns)
			if (!strcmp(name->name, before->name))
				add_finding(&plan->findings, "unreachable", before->name,
					    "%s was removed, but %s would go on using it: keep it, and give it the new behaviour",
					    before->name, unit->source);
	}
}

void find_unpatchable(struct plan *plan)
{
	for_each_unit(unit, plan) {
		plan->findings.unit = unit;
		check_types(plan, unit);
		check_identities(plan, unit);
		for (size_t i = 0; i < unit->sections.n; i++)
			report_section(plan, unit, unit->sections.v[i]);
		for_each_atom(before, &unit->before) {
			if (is_gone(plan, before))
				check_removed(plan, before);
			/* A static in a function describes only code that is replaced. */
			if (before->kind == ATOM_DATA && !before->peer &&
			    !strchr(before->name, '.'))
				check_unpaired_data(plan, before);
		}
		for_each_atom(after, &unit->after) {
			if (after->kind == ATOM_FUNCTION)
				check_function(plan, after);
			else if (after->kind == ATOM_DATA)
				check_data(plan, after);
		}
	}
}
