// SPDX-License-Identifier: GPL-2.0
/* A module still has its relocations. Those of vmlinux are decoded from the linked bytes. */
#include <string.h>

#include "extract/shipped.h"

#define OFFSET_BITS 40
#define OFFSET_MASK ((1ULL << OFFSET_BITS) - 1)

static bool is_linked(const struct target *target)
{
	return target->image.hdr.e_type != ET_REL;
}

uint64_t place_of(const struct target *target, const Elf64_Sym *sym)
{
	return sym->st_value + (is_linked(target) ? 0 : (uint64_t)sym->st_shndx << OFFSET_BITS);
}

static uint64_t start_of(const struct target *target, const struct section *sec)
{
	return is_linked(target) ? sec->hdr.sh_addr :
				   (uint64_t)(sec - target->image.secs) << OFFSET_BITS;
}

const char *bytes_at(const struct target *target, uint64_t place, uint64_t size, bool init)
{
	for (size_t i = 1; i < target->image.nsecs; i++) {
		const struct section *sec = &target->image.secs[i];
		uint64_t offset = place - start_of(target, sec);

		if (sec->hdr.sh_flags & SHF_ALLOC && sec->data && offset < sec->hdr.sh_size &&
		    size <= sec->hdr.sh_size - offset)
			return init || !is_init_section(sec->name) ? sec->data + offset : NULL;
	}
	return NULL;
}

/* A function's relocations are adjacent and mostly in order, so resume at the last match. */
static const Elf64_Rela *find_rela(const struct image *image, uint64_t place)
{
	static __thread size_t last;

	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++) {
		size_t n = sec->hdr.sh_info == place >> OFFSET_BITS ? nr_relas(sec) : 0;

		for (size_t i = 0; i < n; i++) {
			size_t at = (last + i) % n;

			if (rela_at(sec, at)->r_offset != (place & OFFSET_MASK))
				continue;
			last = at;
			return rela_at(sec, at);
		}
	}
	return NULL;
}

struct reloc_value read_reference(const struct arch *arch, const struct target *target,
				  uint64_t place, const struct relocation *relocation,
				  const char *bytes)
{
	const Elf64_Rela *rela = is_linked(target) ? NULL : find_rela(&target->image, place);
	const Elf64_Sym *sym = rela ? &target->image.syms[ELF64_R_SYM(rela->r_info)] : NULL;
	uint64_t word = machine_number(arch->machine, bytes, relocation->size);

	if (!rela)
		return (struct reloc_value){
			arch->decode(relocation->type, word, place) & relocation->readable,
			relocation->readable,
		};
	return (struct reloc_value){
		place_of(target, sym) + rela->r_addend, UINT64_MAX,
		sym->st_shndx ? NULL : symbol_name(&target->image, sym),
	};
}

const struct definition *global_definition(const struct target *target, const char *name)
{
	const struct definition *hidden = NULL;

	for_each_definition(def, target, name) {
		if (ELF64_ST_BIND(def->sym->st_info) != STB_LOCAL)
			return def;
		/*
		 * The linker turns a hidden global symbol into a local one that belongs to no file.
		 */
		if (!def->file && target->names_files)
			hidden = def;
	}
	return hidden;
}

unsigned long sympos_of(const struct target *target, const struct definition *def)
{
	const struct definition *first;

	return target_find(target, def->name, &first) > 1 ? def - first + 1 : 0;
}

bool has_endbr(const char *code)
{
	return code && !memcmp(code, "\xf3\x0f\x1e\xfa", 4);
}

bool endbr_is_sealed(const struct target *target, const struct definition *def)
{
	const struct section *list = image_section(&target->image, ".ibt_endbr_seal");
	const struct relocation *entry = relocation_of(&arch_x86_64, R_X86_64_PC32);

	for (uint64_t at = 0; list && list->data && at + 4 <= list->hdr.sh_size; at += 4)
		if (read_reference(&arch_x86_64, target, start_of(target, list) + at, entry,
				   list->data + at).value == place_of(target, def->sym))
			return true;
	return false;
}
