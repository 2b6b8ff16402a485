// SPDX-License-Identifier: GPL-2.0
/* Each word of a section of code is decoded, unless it has a relocation or is marked as data. */
#include <string.h>

#include "base/memory.h"
#include "extract/implicit_refs.h"

enum {
	STARTS_CODE = 1,
	STARTS_DATA = 2,
	RELOCATED = 4,
};

bool is_mapping_symbol(const char *name)
{
	return name[0] == '$' && (name[1] == 'x' || name[1] == 'd') && (!name[2] || name[2] == '.');
}

/* @notes has a byte for each byte of each section of code. */
static void take_note(const struct image *image, char **notes, size_t section, uint64_t at,
		      int what)
{
	if (section < image->nsecs && notes[section] && at < image->secs[section].hdr.sh_size)
		notes[section][at] |= what;
}

static void take_notes(const struct image *image, char **notes)
{
	for (size_t i = 1; i < image->nsyms; i++) {
		const Elf64_Sym *sym = &image->syms[i];
		const char *name = symbol_name(image, sym);

		if (is_mapping_symbol(name))
			take_note(image, notes, sym->st_shndx, sym->st_value,
				  name[1] == 'x' ? STARTS_CODE : STARTS_DATA);
	}
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++)
		for (size_t i = 0; i < nr_relas(sec); i++)
			take_note(image, notes, sec->hdr.sh_info, rela_at(sec, i)->r_offset,
				  RELOCATED);
}

static void search(const struct arch *arch, const struct section *sec, const char *notes,
		   struct implied **list, size_t *n)
{
	bool data = false;

	for (uint64_t at = 0; at + arch->step <= sec->hdr.sh_size; at++) {
		uint64_t word;
		uint32_t type;

		if (notes[at] & (STARTS_CODE | STARTS_DATA))
			data = !(notes[at] & STARTS_CODE);
		if (data || at % arch->step || notes[at] & RELOCATED)
			continue;
		type = arch->implied_type(sec->data + at);
		word = machine_number(arch->machine, sec->data + at, arch->step);
		if (type)
			*APPEND(*list, *n) =
				(struct implied){ sec, at, arch->decode(type, word, at), type };
	}
}

size_t list_implied(const struct arch *arch, const struct image *image, struct implied **list)
{
	AUTO_FREE char **notes = NULL;
	size_t n = 0;

	if (!arch->implied_type)
		return 0;
	notes = xzalloc(image->nsecs * sizeof(*notes));
	for (size_t i = 1; i < image->nsecs; i++)
		if (image->secs[i].data && image->secs[i].hdr.sh_flags & SHF_EXECINSTR)
			notes[i] = xzalloc(image->secs[i].hdr.sh_size + 1);
	take_notes(image, notes);
	for (size_t i = 1; i < image->nsecs; i++) {
		if (notes[i])
			search(arch, &image->secs[i], notes[i], list, &n);
		free(notes[i]);
	}
	return n;
}
