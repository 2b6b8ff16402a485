// SPDX-License-Identifier: GPL-2.0
/* Each lookup has two forms: the tables of vmlinux hold addresses, and a module's relocations. */
#include <string.h>

#include "author/target_code.h"
#include "base/macros.h"
#include "elf/refs.h"

#define FTRACE_SITES	"__mcount_loc"
#define POINTER		8
#define SEALED		".ibt_endbr_seal"
#define ENDBR64		"\xf3\x0f\x1e\xfa"

static bool is_module(const struct target *target)
{
	return target->image.hdr.e_type == ET_REL;
}

static uint64_t offset_of(const struct target *target, const struct definition *def)
{
	return def->sym->st_value - (is_module(target) ? 0 : def->section->hdr.sh_addr);
}

/* Return the first @size bytes of @def, or NULL if the file does not contain them. */
static const char *bytes_of(const struct target *target, const struct definition *def, size_t size)
{
	const struct section *sec = def->section;
	uint64_t at = offset_of(target, def);

	if (!sec->data || at > sec->hdr.sh_size || size > sec->hdr.sh_size - at)
		return NULL;
	return sec->data + at;
}

/* True if the module's section @table points into the @size bytes from @lead bytes before @def. */
static bool table_points_into(const struct image *image, const char *table,
			      const struct definition *def, uint64_t lead, uint64_t size)
{
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++) {
		if (!nr_relas(sec) || strcmp(image->secs[sec->hdr.sh_info].name, table))
			continue;
		for (size_t i = 0; i < nr_relas(sec); i++) {
			const Elf64_Rela *rela = rela_at(sec, i);
			const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];

			if (sym->st_shndx == def->sym->st_shndx &&
			    sym->st_value + rela->r_addend + lead - def->sym->st_value < size)
				return true;
		}
	}
	return false;
}

/*
 * True if a dynamic relocation of the table at @table points into the @size bytes at @start. A
 * relocatable vmlinux may have zeros in a table, and the values only in .rela.dyn.
 */
static bool dynamic_rela_points_into(const struct image *image, uint64_t table, uint64_t table_size,
				     uint64_t start, uint64_t size)
{
	const struct section *relas = image_section(image, ".rela.dyn");

	for (size_t i = 0; relas && i < nr_relas(relas); i++) {
		Elf64_Rela rela;

		memcpy(&rela, relas->data + i * sizeof(rela), sizeof(rela));
		if (rela.r_offset - table < table_size && rela.r_addend - start < size)
			return true;
	}
	return false;
}

long has_ftrace_site(const struct target *target, const struct definition *def)
{
	const struct image *image = &target->image;
	const struct machine *machine = image->machine;
	uint64_t lead = machine->site_lead, span = lead + def->sym->st_size, size;
	const struct definition *start, *stop;
	bool filled = false;
	const char *table;

	if (!def->sym->st_size || !def->section->data)
		return UNKNOWN;
	if (is_module(target))
		return table_points_into(image, FTRACE_SITES, def, lead, span) ||
		       table_points_into(image, machine->ftrace_sites ?: FTRACE_SITES, def, lead,
					 span);
	if (!target_find(target, "__start_mcount_loc", &start) ||
	    !target_find(target, "__stop_mcount_loc", &stop))
		return UNKNOWN;
	size = stop->sym->st_value - start->sym->st_value;
	table = bytes_of(target, start, size);
	if (!table)
		return UNKNOWN;
	for (size_t at = 0; at + POINTER <= size; at += POINTER) {
		uint64_t site = machine_number(machine, table + at, POINTER);

		if (site + lead - def->sym->st_value < span)
			return true;
		filled |= site;
	}
	if (dynamic_rela_points_into(image, start->sym->st_value, size, def->sym->st_value - lead,
				     span))
		return true;
	return filled ||
	       dynamic_rela_points_into(image, start->sym->st_value, size, 0, UINT64_MAX) ?
	       false : UNKNOWN;
}

bool built_with_ibt(const struct target *vmlinux)
{
	return image_section(&vmlinux->image, SEALED);
}

long has_landing_pad(const struct target *target, const struct definition *def)
{
	const struct section *sealed = image_section(&target->image, SEALED);
	const char *code = bytes_of(target, def, strlen(ENDBR64));
	int32_t distance;

	if (!code || (sealed && !sealed->data))
		return UNKNOWN;
	if (memcmp(code, ENDBR64, strlen(ENDBR64)))
		return false;
	if (is_module(target))
		return !table_points_into(&target->image, SEALED, def, 0, 1);
	for (size_t at = 0; sealed && at + sizeof(distance) <= sealed->hdr.sh_size;
	     at += sizeof(distance)) {
		distance = machine_number(target->image.machine, sealed->data + at, 4);
		if (sealed->hdr.sh_addr + at + distance == def->sym->st_value)
			return false;
	}
	return true;
}

static bool branches_to(const struct target *target, const struct definition *from,
			const struct definition *def)
{
	uint64_t at = offset_of(target, from), end = at + from->sym->st_size, to;

	while (from->section == def->section &&
	       next_branch(&target->image, from->section, &at, end, &to))
		if (is_entry_of(&target->image, def->sym, to - offset_of(target, def)))
			return true;
	return false;
}

static void add_caller(struct strings *callers, const char *name)
{
	if (!strings_have(callers, name))
		strings_add(callers, name);
}

/* Add the callers in other sections of a module, whose calls have relocations. */
static void add_cross_section_callers(const struct image *image, const struct definition *def,
				      struct strings *callers)
{
	AUTO(refs_free) struct refs refs = {};

	refs_read(image, &refs);
	for (const struct ref *ref = refs.v; ref < refs.v + refs.n; ref++) {
		const struct ref *user = symbol_around(&refs, ref->from);

		if (user && ref->branch && ref->to == PLACE(def->sym->st_shndx, def->sym->st_value))
			add_caller(callers, symbol_name(image, user->sym));
	}
}

long find_callers(const struct target *target, const struct definition *def,
		  struct strings *callers)
{
	if (!def->section->data)
		return UNKNOWN;
	for (size_t i = 0; i < target->ndefs; i++)
		if (is_function(&target->defs[i]) && branches_to(target, &target->defs[i], def))
			add_caller(callers, target->defs[i].name);
	if (is_module(target))
		add_cross_section_callers(&target->image, def, callers);
	return callers->n > 0;
}
