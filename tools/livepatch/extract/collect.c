// SPDX-License-Identifier: GPL-2.0
/*
 * Follow references from the replacements, and check each copy. Many of the checks have one cause:
 * the loader processes a patch's tables at once, but references to a patched module are relocated
 * later.
 */
#include <string.h>

#include "author/late.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "extract/bind.h"
#include "extract/collect.h"
#include "extract/orc.h"
#include "extract/pair.h"
#include "extract/sections.h"
#include "extract/shipped.h"

static void add_copy(struct plan *plan, struct atom *atom)
{
	if (!atom->collected)
		*APPEND(plan->copies, plan->ncopies) = atom;
	atom->collected = true;
}

static const char *boot_variable(const struct atom *entry)
{
	return after_prefix(entry->sec->name, BOOT_POINTERS) ?:
	       after_prefix(entry->sec->name, BOOT_SHIFTS) ?:
	       after_prefix(entry->sec->name, BOOT_MASKS);
}

bool is_boot_constant(const struct atom *entry)
{
	return entry->kind == ATOM_ENTRY && boot_variable(entry);
}

/*
 * Add to @entry a reference to the variable from which the kernel took the constant. That may not
 * exist, because GCC drops a static variable that nothing reads.
 */
static void refer_to_value(struct plan *plan, struct atom *entry)
{
	const char *name = boot_variable(entry);
	struct atom *variable = map_get(&entry->unit->after.names, name);

	if (!variable && !global_definition(entry->unit->shipped, name)) {
		add_final_finding(&plan->findings, "constant", name,
				  "%s has %s written into its code at boot, and the kernel keeps no such variable: move the fix to its callers",
				  name_of(entry), name);
		return;
	}
	if (!variable) {
		variable = xzalloc(sizeof(*variable));
		*variable = (struct atom){ .kind = ATOM_EXTERN, .name = name };
	}
	*APPEND(entry->refs, entry->nrefs) =
		(struct ref){ entry->size, plan->tree->config.arch->pointer, variable,
			      .named = true };
}

/* Refuse relocations that the module loader would reject, or would silently truncate. */
static void check_relocation(struct plan *plan, const struct atom *part, const struct ref *ref)
{
	const struct relocation *relocation = relocation_of(plan->tree->config.arch, ref->type);
	const struct destination *dest = &ref->dest;

	if (!relocation)
		add_final_finding(&plan->findings, "assembly", name_of(part),
				  "%s has a relocation of type %u, which the builder does not know: change its inline assembly, or move the fix to its callers",
				  name_of(part), ref->type);
	else if (relocation->near && (!dest->copy || dest->copy->owner != part->owner))
		add_final_finding(&plan->findings, "assembly", name_of(part),
				  "%s refers to %s with an instruction that may not reach it from a patch: pass that address in a register",
				  name_of(part), name_of(ref->to));
	else if (relocation->align && dest->def &&
		 (dest->def->sym->st_value + dest->offset + ref->addend) % relocation->align)
		add_final_finding(&plan->findings, "data", dest->def->name,
				  "%s needs %s to be aligned to %u bytes, but the kernel's variable is not: access it in smaller pieces",
				  name_of(part), dest->def->name, relocation->align);
}

/* Bind every reference of @part, and add to the patch each atom that has to be copied for it. */
static int bind_part(struct plan *plan, struct atom *part)
{
	if (is_boot_constant(part))
		refer_to_value(plan, part);
	for_each_ref(ref, part) {
		int status = bind_ref(plan, part, ref);
		struct atom *copy = ref->dest.copy;

		if (status)
			return status;
		check_relocation(plan, part, ref);
		if (copy)
			add_copy(plan, copy->owner);
	}
	return ST_OK;
}

/* Return a reference to a module's symbol in the @size bytes at @at of @atom; or NULL. */
static const struct ref *late_ref_in(const struct atom *atom, uint64_t at, uint64_t size)
{
	for_each_ref(ref, atom)
		if (is_late(ref) && ref->at - at < size)
			return ref;
	return NULL;
}

static void check_alternative(struct plan *plan, const struct atom *entry)
{
	size_t length_at = plan->tree->config.arch->machine->alternative.length_at;
	const struct ref *site = entry->refs;
	const struct ref *late =
		late_ref_in(site->to, site->addend, (uint8_t)entry->data[length_at]);

	if (!late && entry->nrefs > 1)
		late = late_ref_in(site[1].to, 0, site[1].to->size);
	if (late)
		add_final_finding(&plan->findings, "alternative", name_of(entry),
				  "%s uses %s of its module in an alternative, which is applied before that symbol is resolved: pass it in a register",
				  name_of(entry), late->dest.def->name);
}

static void check_entry(struct plan *plan, struct atom *entry)
{
	const char *table = entry->sec->name;
	const struct ref *late;

	if (!strcmp(table, ALTERNATIVES))
		check_alternative(plan, entry);
	/*
	 * The loader would inspect a callee that is not known yet. The call works without the
	 * entry.
	 */
	if (!strcmp(table, CALL_SITES))
		entry->dropped = late_ref_in(entry->refs->to, entry->refs->addend, 5);
	if (strcmp(table, JUMP_TABLE) || kernel_has_late_keys(plan->kernel))
		return;
	late = late_ref_in(entry, JUMP_KEY_AT, 1);
	if (late)
		entry->dropped = add_finding(&plan->findings, "key", late->dest.def->name,
					     "%s tests static key %s of its module, which this kernel's livepatch core cannot switch in a patch: use static_key_enabled(), or accept that the test always gives its initial result",
					     name_of(entry), late->dest.def->name);
}

static void check_part(struct plan *plan, struct atom *part)
{
	const char *section = section_of_copy(part->sec->name);

	if (!section || (!strcmp(section, PER_CPU) && late_ref_in(part, 0, part->size)))
		add_final_finding(&plan->findings, "section", part->sec->name,
				  "%s is in %s, where a copy in a patch would not work: put it in an ordinary section",
				  name_of(part), part->sec->name);
	else if (part->kind == ATOM_ENTRY)
		check_entry(plan, part);
	else if (part->kind == ATOM_FUNCTION && config_has(&plan->tree->config, "UNWINDER_ORC") &&
		 part->size && !can_unwind(part))
		add_final_finding(&plan->findings, "assembly", part->name,
				  "objtool has no unwind data for %s, so the stack of a task in it could not be checked: move the fix to a function that it calls",
				  part->name);
}

static void check_data(struct plan *plan, const struct atom *data)
{
	const struct ref *late = late_ref_in(data, 0, data->size);
	AUTO_FREE char *name = stem_of(data->name);

	/*
	 * When the module unloads, the kernel clears this pointer, and expects it to be unchanged.
	 */
	if (late && !is_read_only(data))
		add_finding(&plan->findings, "data", name,
			    "%s starts out pointing to %s of its module, which could not be loaded again if that pointer changed: make it const, or set it in a callback",
			    name, late->dest.def->name);
	if (is_macro_state(data))
		return;
	if (is_writable(data) && in_module(data->unit))
		add_warning(&plan->findings,
			    "the new variable %s keeps its value when module %s is loaded again",
			    name, data->unit->object);
}

/* Report unknown tables that point into a copied function: the copy would have no entry there. */
static void check_unknown_tables(struct plan *plan, const struct unit *unit)
{
	for_each_atom(from, &unit->after)
		for_each_ref(ref, from)
			if (from->owner != ref->to->owner && is_code(ref->to) && ref->to->owner &&
			    ref->to->owner->collected && !ref->named && !ref->branch)
				add_finding(&plan->findings, "section", from->sec->name,
					    "%s has an entry for a place in %s, and would have none for its copy: move the fix to its callers or callees, or accept this if the entry is not needed",
					    from->sec->name, name_of(ref->to));
}

/* Start from the replaced functions, the callbacks and the stores. */
static int add_roots(struct plan *plan)
{
	int status = ST_OK;

	for_each_unit(unit, plan) {
		plan->findings.unit = unit;
		for_each_atom(after, &unit->after) {
			if (after->action == ACTION_REPLACE)
				add_copy(plan, after);
			if (after->kind != ATOM_DATA || after->nrefs != 1 ||
			    !after_prefix(after->sec->name, CALLBACKS))
				continue;
			*APPEND(plan->hooks, plan->nhooks) = after;
			status = status ?: bind_part(plan, after);
		}
	}
	for_each_store(store, plan) {
		plan->findings.unit = store->after->unit;
		status = status ?: bind_store(plan, store);
		if (store->new.dest.copy)
			add_copy(plan, store->new.dest.copy->owner);
	}
	return status;
}

int collect_copies(struct plan *plan)
{
	int status = add_roots(plan);

	for (size_t i = 0; !status && i < plan->ncopies; i++) {
		struct atom *atom = plan->copies[i];

		plan->findings.unit = atom->unit;
		for (size_t j = 0; !status && j < atom->nparts; j++)
			status = bind_part(plan, atom->parts[j]);
		for (size_t j = 0; !status && j < atom->nparts; j++)
			check_part(plan, atom->parts[j]);
		if (atom->kind == ATOM_DATA)
			check_data(plan, atom);
	}
	for_each_unit(unit, plan) {
		plan->findings.unit = unit;
		check_unknown_tables(plan, unit);
	}
	return status;
}
