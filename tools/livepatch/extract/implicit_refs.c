// SPDX-License-Identifier: GPL-2.0
/* Decode every word in the code sections, except data and words that have a relocation. */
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

/* @flags has an array for each code section, with one byte of flags for each byte of code. */
static void set_byte_flag(const struct image *image, char **flags, size_t section, uint64_t at,
			  int what)
{
	if (section < image->nsecs && flags[section] && at < image->secs[section].hdr.sh_size)
		flags[section][at] |= what;
}

static void fill_byte_flags(const struct image *image, char **flags)
{
	for (size_t i = 1; i < image->nsyms; i++) {
		const Elf64_Sym *sym = &image->syms[i];
		const char *name = symbol_name(image, sym);

		if (is_mapping_symbol(name))
			set_byte_flag(image, flags, sym->st_shndx, sym->st_value,
				      name[1] == 'x' ? STARTS_CODE : STARTS_DATA);
	}
	for (const struct section *sec = image->secs; sec < image->secs + image->nsecs; sec++)
		for (size_t i = 0; i < nr_relas(sec); i++)
			set_byte_flag(image, flags, sec->hdr.sh_info, rela_at(sec, i)->r_offset,
				      RELOCATED);
}

static void search_section(const struct arch *arch, const struct section *sec, const char *flags,
			   struct implicit_ref **list, size_t *n)
{
	bool data = false;

	for (uint64_t at = 0; at + arch->step <= sec->hdr.sh_size; at++) {
		uint64_t word;
		uint32_t type;

		if (flags[at] & (STARTS_CODE | STARTS_DATA))
			data = !(flags[at] & STARTS_CODE);
		if (data || at % arch->step || flags[at] & RELOCATED)
			continue;
		type = arch->implicit_type(sec->data + at);
		word = machine_number(arch->machine, sec->data + at, arch->step);
		if (type)
			*APPEND(*list, *n) =
				(struct implicit_ref){ sec, at, arch->decode(type, word, at),
					type };
	}
}

size_t list_implicit_refs(const struct arch *arch, const struct image *image,
			  struct implicit_ref **list)
{
	AUTO_FREE char **flags = NULL;
	size_t n = 0;

	if (!arch->implicit_type)
		return 0;
	flags = xzalloc(image->nsecs * sizeof(*flags));
	for (size_t i = 1; i < image->nsecs; i++)
		if (image->secs[i].data && image->secs[i].hdr.sh_flags & SHF_EXECINSTR)
			flags[i] = xzalloc(image->secs[i].hdr.sh_size + 1);
	fill_byte_flags(image, flags);
	for (size_t i = 1; i < image->nsecs; i++) {
		if (flags[i])
			search_section(arch, &image->secs[i], flags[i], list, &n);
		free(flags[i]);
	}
	return n;
}
