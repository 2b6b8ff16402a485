// SPDX-License-Identifier: GPL-2.0
/* Resolve names between units, as the linker and the module loader would. */
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "extract/plan.h"
#include "extract/shipped.h"

/* The definitions of one global name. vmlinux and several modules may each have one. */
struct definitions {
	struct atom **atoms;
	size_t n;
};

void plan_add_unit(struct plan *plan, struct unit *unit)
{
	*APPEND(plan->units, plan->nunits) = unit;
	for (size_t i = 0; i < unit->after.publics.n; i++) {
		const char *name = unit->after.publics.v[i];
		struct atom *atom = map_get(&unit->after.names, name);
		struct definitions **slot = (struct definitions **)map_slot(&plan->publics, name);

		if (!*slot)
			*slot = xzalloc(sizeof(**slot));
		if (!atom->overridden && (!atom->weak || !atom->peer || !atom->peer->overridden))
			*APPEND((*slot)->atoms, (*slot)->n) = atom;
	}
}

/* Return the definition in @object, preferring a strong one; or NULL. */
static struct atom *defined_in(const struct definitions *defs, const char *object)
{
	struct atom *found = NULL;

	for (size_t i = 0; i < defs->n; i++)
		if (!strcmp(defs->atoms[i]->unit->object, object) && (!found || found->weak))
			found = defs->atoms[i];
	return found;
}

struct atom *plan_resolve(const struct plan *plan, const struct unit *unit, struct atom *atom)
{
	const struct definitions *defs;
	const char *exporter;
	struct atom *found;

	if (atom->kind != ATOM_EXTERN)
		return atom;
	defs = map_get(&plan->publics, atom->name);
	if (!defs || !defs->n)
		return NULL;
	found = defined_in(defs, unit->object);
	if (found || !in_module(unit) || global_definition(unit->shipped, atom->name))
		return found;
	exporter = kernel_exporter(plan->kernel, atom->name);
	found = defined_in(defs, exporter ?: VMLINUX);
	/* If nothing exported the name before, the change may be adding the export. */
	return found || exporter || defs->n > 1 ? found : defs->atoms[0];
}

bool holds_pointer(const struct plan *plan, const struct atom *from, const struct ref *ref,
		   const struct atom *after)
{
	if (ref->branch || !ref->named || from->kind == ATOM_ENTRY)
		return false;
	return ref->to->kind == ATOM_EXTERN ? plan_resolve(plan, from->unit, ref->to) == after :
					      ref->to == after->peer;
}

const struct atom *pointer_holder(const struct plan *plan, const struct atom *after)
{
	for_each_unit(unit, plan) {
		if (!after->peer->global && unit != after->peer->unit)
			continue;
		for_each_atom(from, &unit->before)
			for_each_ref(ref, from)
				if (holds_pointer(plan, from, ref, after))
					return from;
	}
	return NULL;
}

bool is_gone(const struct plan *plan, const struct atom *before)
{
	const struct definitions *defs;
	const struct atom *after;

	if (!before->global || before->overridden || !before->owner)
		return false;
	defs = map_get(&plan->publics, before->name);
	after = defs ? defined_in(defs, before->unit->object) : NULL;
	return !after || (after->weak && !before->weak);
}

bool prototype_changed(const struct atom *after)
{
	const struct debug_function *old = function_info(after->peer), *new = function_info(after);

	return old && new && strcmp(old->prototype, new->prototype);
}

const char *name_of(const struct atom *atom)
{
	return atom->owner && atom->owner->name ? atom->owner->name : atom->name ?: atom->sec->name;
}
