// SPDX-License-Identifier: GPL-2.0
/*
 * A function's cold part is placed right after it, under the same symbol, so that the stack check
 * of any livepatch core treats both as one function.
 */
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "extract/bind.h"
#include "extract/collect.h"
#include "extract/emit.h"
#include "extract/lifetime.h"
#include "extract/orc.h"
#include "extract/sections.h"
#include "extract/shipped.h"

static size_t section_for(struct maker *maker, const struct atom *part)
{
	if (is_lasting_constant(part))
		return maker_section(maker, LASTING_SECTION, SHF_ALLOC | SHF_WRITE);
	return maker_section(maker, section_of_copy(part->sec->name),
			     part->sec->hdr.sh_flags & (SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR));
}

static void place_part(struct maker *maker, struct atom *part)
{
	uint64_t bits = (part->sec->hdr.sh_addralign ?: 1) | part->start;
	bool packed = part->kind == ATOM_ENTRY || is_code(part);

	part->out_section = section_for(maker, part);
	if (packed)
		maker_align(maker, part->out_section, part->sec->hdr.sh_addralign);
	part->out_offset = maker_put(maker, part->out_section, part->data, part->size,
				     packed ? 1 : bits & -bits);
}

/*
 * Add a trap after a function. If that ends with a call that does not return, the return address
 * must not lie in the next function.
 */
static void put_trap(const struct arch *arch, struct maker *maker, size_t text)
{
	maker_put(maker, text, arch->trap, arch->step, arch->step);
}

static void add_ftrace_site(const struct arch *arch, struct maker *maker, size_t text, uint64_t at)
{
	size_t sites = maker_section(maker, PATCHABLE_ENTRIES, SHF_ALLOC | SHF_WRITE);

	maker_relocate(maker, sites, maker_put(maker, sites, NULL, sizeof(at), sizeof(at)),
		       arch->pointer, maker_section_symbol(maker, text), at);
}

/* Align @function, and add the nops before it where the kernel puts a thunk or ftrace data. */
static void emit_padding(const struct config *config, struct maker *maker,
			 const struct atom *function)
{
	const struct arch *arch = config->arch;
	size_t text = section_for(maker, function), size = function->lead;
	uint64_t align = atoi(config_value(config, "FUNCTION_ALIGNMENT")) ?: 16, at;
	AUTO_FREE char *name = format("__pfx_%s", function->name);

	if (config_has(config, "CALL_PADDING"))
		size = atoi(config_value(config, "FUNCTION_PADDING_BYTES"));
	put_trap(arch, maker, text);
	at = maker_put(maker, text, NULL, 0, align);
	for (size_t i = 0; i < size; i += arch->step)
		maker_put(maker, text, arch->nop, arch->step, 1);
	if (function->patchable)
		add_ftrace_site(arch, maker, text, at);
	else if (size)
		maker_define(maker, name, STT_FUNC, text, at, size);
}

static bool is_placed(const struct atom *part)
{
	return !part->dropped && !is_boot_constant(part);
}

static void place_copy(const struct plan *plan, struct maker *maker, struct atom *atom)
{
	uint64_t end = 0;

	if (atom->kind == ATOM_FUNCTION)
		emit_padding(&plan->tree->config, maker, atom);
	for (size_t i = 0; i < atom->nparts; i++) {
		struct atom *part = atom->parts[i];

		if (!is_placed(part))
			continue;
		place_part(maker, part);
		if (is_code(part))
			copy_orc(maker, part);
		if (part->out_section == atom->out_section)
			end = part->out_offset + part->size;
	}
	if (atom->kind != ATOM_LITERAL)
		maker_define(maker, atom->name, atom->kind == ATOM_FUNCTION ? STT_FUNC : STT_OBJECT,
			     atom->out_section, atom->out_offset, end - atom->out_offset);
}

void emit_ref(struct maker *maker, size_t section, uint64_t at, uint32_t type,
	      const struct unit *unit, const struct ref *ref)
{
	const struct destination *dest = &ref->dest;
	AUTO_FREE char *name = NULL;

	if (dest->copy) {
		maker_relocate(maker, section, at, type,
			       maker_section_symbol(maker, dest->copy->out_section),
			       dest->copy->out_offset + ref->addend);
		return;
	}
	if (is_to_module_init(ref))
		return;
	if (dest->def)
		name = format(BINDING_PREFIX "%s$.klp.sym.%s.%s,%lu",
			      is_late(ref) ? unit->object : VMLINUX, dest->target->image.name,
			      dest->def->name, sympos_of(dest->target, dest->def));
	maker_relocate(maker, section, at, type, name ? maker_import(maker, name) : 0,
		       dest->offset + ref->addend);
}

static bool is_tail_call(const struct atom *part, const struct ref *ref)
{
	return ref->branch && !part->unit->after.arch->is_call(part->data, ref->at, ref->type) &&
	       (ref->named || ref->to->owner != part->owner) &&
	       strcmp(ref->to->name ?: "", "__x86_return_thunk");
}

bool has_sched_copies(const struct plan *plan)
{
	for_each_of(struct atom, copy, plan->copies, plan->ncopies)
		if (!strcmp(copy->sec->name, SCHED_TEXT))
			return true;
	return false;
}

void emit_copies(const struct plan *plan, struct maker *maker)
{
	bool tail_calls = false;

	for (size_t i = 0; i < plan->ncopies; i++)
		place_copy(plan, maker, plan->copies[i]);
	put_trap(plan->tree->config.arch, maker,
		 maker_section(maker, ".text", SHF_ALLOC | SHF_EXECINSTR));
	if (has_sched_copies(plan))
		put_trap(plan->tree->config.arch, maker, maker_section(maker, SCHED_TEXT, 0));
	for (size_t i = 0; i < plan->ncopies; i++) {
		for (size_t j = 0; j < plan->copies[i]->nparts; j++) {
			const struct atom *part = plan->copies[i]->parts[j];

			if (!is_placed(part))
				continue;
			for_each_ref(ref, part) {
				emit_ref(maker, part->out_section, part->out_offset + ref->at,
					 ref->type, part->unit, ref);
				tail_calls |= is_tail_call(part, ref);
			}
		}
	}
	/*
	 * Tail calls were turned off in the compiler, but inline assembly and thunks may have some.
	 */
	if (!tail_calls)
		maker_put(maker, maker_section(maker, MARK_SECTION, SHF_ALLOC), "\1", 1, 1);
}
