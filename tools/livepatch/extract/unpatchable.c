// SPDX-License-Identifier: GPL-2.0
/*
 * A patch changes which code runs from now on. It cannot change the data, types or registrations
 * that are already in memory, so each change to those is reported here.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/action.h"
#include "extract/identity.h"
#include "extract/layouts.h"
#include "extract/module_init.h"
#include "extract/pair.h"
#include "extract/reason.h"
#include "extract/sections.h"
#include "extract/shipped.h"
#include "extract/stores.h"
#include "extract/unpatchable.h"

/* Report a function that has changed but cannot be patched, with the reason. */
static void check_unreplaceable(struct plan *plan, const struct atom *after)
{
	struct findings *findings = &plan->findings;
	const char *name = after->name;

	switch (find_obstacle(plan, after)) {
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
static void check_private(struct plan *plan, struct atom *after)
{
	const struct atom *holder = pointer_holder(plan, after);
	bool exported = after->global && kernel_exporter(plan->kernel, after->name);
	const char *name = after->name;

	if (is_module_entry(after)) {
		add_entry_store(plan, after);
	} else if (!is_clone(after) && prototype_changed(after)) {
		if (holder || exported)
			add_finding(&plan->findings, "prototype", name,
				    "the prototype of %s has changed, and %s%s: keep it, and add a function with the new one",
				    name,
				    holder ? "there is a pointer to it in " : "it is exported",
				    holder ? name_of(holder) : "");
	} else if (holder && (is_accepted(&plan->findings, "unreachable", name) ||
			      atom_is_init_only(after) || !add_pointer_stores(plan, after))) {
		add_finding(&plan->findings, "unreachable", name,
			    "%s has no ftrace site, so the pointer to it in %s leads to the old code: move the fix to the code that calls through it",
			    name, name_of(holder));
	} else if (exported) {
		add_warning(&plan->findings,
			    "%s has no ftrace site: modules that were not built with this kernel go on calling the old one",
			    name);
	}
}

static void check_function(struct plan *plan, struct atom *after)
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
static void check_changed_data(struct plan *plan, struct atom *after, const char *name)
{
	const char *what = after->detail ?: "initial value", *why = NULL;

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
	else if (after->detail)
		add_finding(&plan->findings, "data", name,
			    "the %s of %s has changed, but the kernel's variable stays in use: leave it as it was, and add a variable with another name",
			    what, name);
	else
		why = add_variable_stores(plan, after->peer, after);
	if (why)
		add_finding(&plan->findings, "data", name,
			    "the %s of %s has changed, but the patch cannot write it, as %s: leave it as it was, and %s",
			    what, name, why, is_read_only(after->peer) ?
			    "change the functions that it points to, or that read it" :
			    "set the value in a callback");
}

/*
 * The copies read their own version of a changed constant table. Stored pointers lead to the old.
 */
static void check_copied_table(struct plan *plan, struct atom *after, const char *name)
{
	const struct atom *before = map_get(&after->unit->before.names, after->name);

	if (is_macro_state(after) || !before || !before->superseded ||
	    !add_variable_stores(plan, before, after))
		return;
	add_warning(&plan->findings,
		    "the patch has its own copy of table %s: a pointer that was stored earlier leads to the old one",
		    name);
}

/* A variable that only one version has may be a registration, such as a module parameter. */
static void check_unpaired_data(struct plan *plan, const struct atom *atom)
{
	const char *section = atom->sec->name;

	if (!section_of_copy(section) && !after_prefix(section, CALLBACKS) &&
	    strcmp(section, ".init.data") && strcmp(section, ".init.rodata"))
		report_section(plan, atom->unit, section);
}

static void check_data(struct plan *plan, struct atom *after)
{
	AUTO_FREE char *name = stem_of(after->name);

	if (after->superseded)
		check_copied_table(plan, after, name);
	if (!after->peer)
		check_unpaired_data(plan, after);
	else if (after->changed && !after->peer->overridden)
		check_changed_data(plan, after, name);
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
