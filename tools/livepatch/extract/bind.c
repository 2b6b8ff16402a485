// SPDX-License-Identifier: GPL-2.0
/*
 * A reference goes to the kernel's own variable, string or function wherever one exists, so that
 * patched and unpatched code share state and agree on addresses. Anything else is copied.
 */
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "extract/bind.h"
#include "extract/compare.h"
#include "extract/sections.h"
#include "extract/shipped.h"

/* Strings in vmlinux have no symbols, so they are referenced at an offset from this one. */
#define STRING_BASE "_stext"

static bool depends_on(const struct unit *unit, const char *object)
{
	AUTO_FREE char *list = NULL;

	if (!strcmp(object, VMLINUX) || !strcmp(object, unit->object))
		return true;
	if (!in_module(unit))
		return false;
	list = format("%s", image_modinfo(&unit->shipped->image, "depends") ?: "");
	for (char *rest = list, *entry; (entry = strsep(&rest, ","));) {
		AUTO_FREE char *name = module_name_of(entry);

		if (!strcmp(name, object))
			return true;
	}
	return false;
}

/* True if @object is loaded whenever the code of @from is. Otherwise adds a finding. */
static bool check_dependency(struct plan *plan, const struct atom *from, const char *name,
			     const char *object)
{
	if (depends_on(from->unit, object))
		return true;
	add_final_finding(&plan->findings, "dependency", name,
			  "%s uses %s of module %s, which %s does not keep loaded: reach it through symbol_get()",
			  name_of(from), name, object, from->unit->object);
	return false;
}

static bool allows_indirect_call(const struct plan *plan, const struct target *target,
				 const struct definition *def)
{
	return !config_has(&plan->tree->config, "X86_KERNEL_IBT") ||
	       (has_endbr(bytes_at(target, place_of(target, def->sym), 4, true)) &&
		!endbr_is_sealed(target, def));
}

/* True if the function that the copy @from replaces refers to @name too. */
static bool was_used(const struct atom *from, const char *name)
{
	const struct atom *before = from->owner->peer;

	for (size_t i = 0; before && i < before->nparts; i++)
		for_each_ref(ref, before->parts[i])
			if (ref->to->name && !strcmp(ref->to->name, name))
				return true;
	return false;
}

/*
 * True for a label with which the linker script marks a bound of the init sections. Code compares
 * addresses with those. Another label counts only if the kernel's function already uses it after
 * boot, because some start an array that was freed.
 */
static bool is_init_bound(const struct atom *from, const struct ref *ref,
			  const struct definition *def)
{
	if (ELF64_ST_TYPE(def->sym->st_info) != STT_NOTYPE || ref->branch)
		return false;
	return !strcmp(def->name, "_sinittext") || !strcmp(def->name, "_einittext") ||
	       after_prefix(def->name, "__init_") || was_used(from, def->name);
}

/* True if @from runs only while its module has the init symbol @def, which its name identifies. */
static bool is_own_init_symbol(const struct atom *from, const struct target *target,
			       const struct definition *def)
{
	size_t n = 0;

	for_each_definition(other, target, def->name)
		n++;
	return n == 1 && target == from->unit->shipped && from->kind != ATOM_ENTRY &&
	       from->owner->kind == ATOM_FUNCTION && atom_is_init_only(from->owner);
}

static void bind_to_kernel(struct plan *plan, const struct atom *from, struct ref *ref,
			   const struct target *target, const struct definition *def)
{
	ref->dest = (struct destination){ .target = target, .def = def };
	if (!is_init_section(def->section->name) ||
	    (!def->listed && is_own_init_symbol(from, target, def)))
		return;
	if (!def->listed)
		add_final_finding(&plan->findings, "init", def->name,
				  "%s uses %s, which its module frees once it has loaded: give the patch a copy that is not __init",
				  name_of(from), def->name);
	else if (after_prefix(from->owner->sec->name, ".ref.") || is_init_bound(from, ref, def))
		return;
	else if (was_used(from, def->name))
		add_finding(&plan->findings, "init", def->name,
			    "%s uses %s, which was freed after boot, as it did before: accept this if it still does so only during boot",
			    name_of(from), def->name);
	else
		add_final_finding(&plan->findings, "init", def->name,
				  "%s uses %s, which was freed after boot: give the patch a copy that is not __init",
				  name_of(from), def->name);
}

/* Bind a reference that no unit of the plan defines to a global symbol of the kernel. */
static int bind_by_name(struct plan *plan, const struct atom *from, struct ref *ref)
{
	const struct target *target = from->unit->shipped;
	const char *name = ref->to->name, *object, *file;
	const struct definition *def = global_definition(target, name);
	int status;

	if (!def) {
		object = kernel_exporter(plan->kernel, name) ?: VMLINUX;
		if (!check_dependency(plan, from, name, object))
			return ST_OK;
		file = map_get(&plan->tree->files, object);
		status = kernel_target(plan->kernel, object) || !file ? ST_OK :
			 kernel_add(plan->kernel, file, IMAGE_MODULE, false);
		if (status)
			return status;
		target = kernel_target(plan->kernel, object);
		def = target ? global_definition(target, name) : NULL;
	}
	if (!def) {
		if (!ref->to->weak)
			add_final_finding(&plan->findings, "dependency", name,
					  "%s uses %s, which is not in this kernel: define it in the diff",
					  name_of(from), name);
		return ST_OK;
	}
	bind_to_kernel(plan, from, ref, target, def);
	if (!ref->branch && ELF64_ST_TYPE(def->sym->st_info) == STT_FUNC &&
	    from->kind != ATOM_ENTRY && endbr_is_sealed(target, def))
		add_finding(&plan->findings, "pointer", name,
			    "%s takes the address of %s, which has no endbr and so cannot be called indirectly under IBT: point to a new function that calls it",
			    name_of(from), name);
	return ST_OK;
}

/* Prefer the identical string in vmlinux to a copy: a stored pointer may outlive the patch. */
static void bind_literal(const struct atom *from, struct ref *ref)
{
	const struct unit *unit = from->unit;
	const struct definition *base = global_definition(unit->shipped, STRING_BASE);

	ref->dest.copy = ref->to;
	if (in_module(unit) || !base || ref->to->nrefs || is_writable(ref->to))
		return;
	for_each_atom(plain, &unit->plain) {
		if (!plain->address || plain->size != ref->to->size ||
		    !same_bytes(plain, ref->to) ||
		    plain->sec->hdr.sh_addralign < ref->to->sec->hdr.sh_addralign ||
		    !bytes_at(unit->shipped, plain->address, plain->size, false))
			continue;
		ref->dest = (struct destination){
			.target = unit->shipped, .def = base,
			.offset = plain->address - base->sym->st_value,
		};
		return;
	}
}

/*
 * True if @ref must use the patch's copy of the function @to. Most references use the original,
 * which is redirected if it is replaced. A call needs the copy of a private function or of a
 * changed clone. A pointer needs it if the original is stale and no old pointer to it could be
 * compared, if the prototype changed, or if IBT forbids an indirect call to the original.
 */
static bool function_is_copied(const struct plan *plan, const struct ref *ref,
			       const struct atom *to)
{
	const struct atom *before = to->peer;

	if (ref->branch)
		return to->action == ACTION_PRIVATE ||
		       (to->action == ACTION_REPLACE && is_clone(to)) ||
		       (!before->def && is_clone(to));
	if (to->action == ACTION_PRIVATE &&
	    (to->repointed || prototype_changed(to) || !pointer_holder(plan, to)))
		return true;
	return has_endbr(to->data) && before->def &&
	       !allows_indirect_call(plan, before->unit->shipped, before->def);
}

static bool is_copied(const struct plan *plan, const struct ref *ref, const struct atom *to)
{
	if (!to->peer)
		return true;
	if (to->kind == ATOM_FUNCTION)
		return function_is_copied(plan, ref, to);
	/* Stock cannot switch a module's dynamic debug key in a patch, so copy the descriptor. */
	return in_module(to->unit) && !strcmp(to->sec->name, DYNAMIC_DEBUG) &&
	       !kernel_has_late_keys(plan->kernel);
}

/* Refuse to use the kernel's version of @to in a way that only the changed version allows. */
static void check_old_version(struct plan *plan, const struct atom *from, const struct ref *ref,
			      const struct atom *to)
{
	if (ref->branch && to->action == ACTION_UNPATCHABLE &&
	    (is_clone(to) || prototype_changed(to)))
		add_final_finding(&plan->findings, "prototype", to->name,
				  "%s would call the old %s, which cannot be patched, with the arguments of the new one: keep it, and add a function with another name",
				  name_of(from), to->name);
	if (to->kind != ATOM_DATA)
		return;
	for_each_ref(entry, to->peer)
		if (is_label(entry) && entry->to->owner == from->owner->peer)
			add_final_finding(&plan->findings, "data", to->name,
					  "%s holds labels of the old %s, so the copy would jump into that: make it a const array in the function",
					  to->name, name_of(from));
}

/*
 * Return the kernel's symbol for a label in .BTF_ids, such as that of a BTF_SET_START(); or NULL.
 * Only the kernel's list has the IDs, which are filled in after linking. A change to it is a
 * finding.
 */
static const struct definition *btf_label_of(const struct atom *label)
{
	if (label->kind != ATOM_FRAGMENT || !label->name || strcmp(label->sec->name, BTF_IDS))
		return NULL;
	for_each_atom(plain, &label->unit->plain)
		if (plain->kind == ATOM_FRAGMENT && !strcmp(plain->name ?: "", label->name))
			return plain->def;
	return NULL;
}

int bind_store(struct plan *plan, struct store *store)
{
	const struct atom *old = store->old.to;
	int status = ST_OK;

	if (old && old->kind == ATOM_EXTERN)
		status = bind_by_name(plan, store->after, &store->old);
	else if (old)
		bind_to_kernel(plan, store->after, &store->old, old->unit->shipped, old->def);
	return status ?: store->new.to ? bind_ref(plan, store->after, &store->new) : ST_OK;
}

int bind_ref(struct plan *plan, const struct atom *from, struct ref *ref)
{
	struct atom *to = plan_resolve(plan, from->unit, ref->to);

	if (!to)
		return bind_by_name(plan, from, ref);
	if (to->owner && to->owner == from->owner &&
	    (!ref->named || to != to->owner || from->kind == ATOM_ENTRY)) {
		ref->dest.copy = to;
	} else if (to->kind == ATOM_LITERAL) {
		bind_literal(from, ref);
	} else if (btf_label_of(to)) {
		bind_to_kernel(plan, from, ref, to->unit->shipped, btf_label_of(to));
	} else if (to != to->owner ||
		   (!ref->named && to->kind == ATOM_FUNCTION && ref->addend > 0)) {
		add_final_finding(&plan->findings, "section", to->sec->name,
				  "%s refers to a place in %s that has no symbol, so it cannot be copied: define that place in C, or move the fix to its callers",
				  name_of(from), to->sec->name);
	} else if (!check_dependency(plan, from, to->name, to->unit->object)) {
		return ST_OK;
	} else if (is_copied(plan, ref, to)) {
		ref->dest.copy = to;
	} else if (to->peer->def) {
		check_old_version(plan, from, ref, to);
		bind_to_kernel(plan, from, ref, to->peer->unit->shipped, to->peer->def);
	} else {
		add_final_finding(&plan->findings, "unreachable", to->name,
				  "%s uses %s, whose address in %s cannot be determined: move the fix to code that does not use it",
				  name_of(from), to->name, to->unit->object);
	}
	return ST_OK;
}
