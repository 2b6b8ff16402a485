// SPDX-License-Identifier: GPL-2.0
/* An ORC entry applies from its address up to the next entry. An all-zero entry is "undefined". */
#include <string.h>

#include "extract/orc.h"
#include "extract/sections.h"

static const char unknown[ORC_SIZE];

/*
 * Return the ORC entry in effect at the start of @code. If @maker is set, also call @add for each
 * later entry within @code.
 */
static const char *walk(const struct atom *code, struct maker *maker,
			void (*add)(struct maker *, const struct atom *, uint64_t, const char *))
{
	const struct image *image = &code->unit->after.image;
	const struct section *relas = image_section(image, ".rela" ORC_ADDRESSES);
	const struct section *states = image_section(image, ORC_STATES);
	const char *first = unknown;
	uint64_t latest = 0;

	for (size_t i = 0; relas && states && i < nr_relas(relas); i++) {
		const Elf64_Rela *rela = rela_at(relas, i);
		const Elf64_Sym *sym = &image->syms[ELF64_R_SYM(rela->r_info)];
		const char *state = states->data + rela->r_offset / 4 * ORC_SIZE;
		uint64_t offset = sym->st_value + rela->r_addend;

		if (symbol_section(image, sym) != code->sec || offset >= code->start + code->size)
			continue;
		if (offset > code->start) {
			if (maker)
				add(maker, code, offset - code->start, state);
		} else if (offset >= latest) {
			latest = offset;
			first = state;
		}
	}
	return first;
}

bool can_unwind(const struct atom *code)
{
	return memcmp(walk(code, NULL, NULL), unknown, ORC_SIZE);
}

static void add_state(struct maker *maker, const struct atom *code, uint64_t offset,
		      const char *state)
{
	size_t addresses = maker_section(maker, ORC_ADDRESSES, SHF_ALLOC);

	maker_put(maker, maker_section(maker, ORC_STATES, SHF_ALLOC), state, ORC_SIZE, 1);
	maker_relocate(maker, addresses, maker_put(maker, addresses, NULL, 4, 1), R_X86_64_PC32,
		       maker_section_symbol(maker, code->out_section), code->out_offset + offset);
}

/*
 * End the code with an undefined entry. The kernel's sort prefers a defined entry at that address.
 */
void copy_orc(struct maker *maker, const struct atom *code)
{
	if (!image_section(&code->unit->after.image, ORC_STATES) || !code->size ||
	    !strcmp(code->sec->name, ALT_REPLACEMENTS))
		return;
	add_state(maker, code, 0, walk(code, maker, add_state));
	add_state(maker, code, code->size, unknown);
}
