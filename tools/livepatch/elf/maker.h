/* SPDX-License-Identifier: GPL-2.0 */
/* Making an object file from nothing. A maker is empty when zeroed. */
#ifndef KLPCTL_ELF_MAKER_H
#define KLPCTL_ELF_MAKER_H

#include <stdint.h>

#include "base/map.h"
#include "elf/writer.h"

struct maker {
	struct made_section *sections;
	size_t nsections;
	struct made_symbol *symbols;
	size_t nsymbols;
	struct map imports;
	char filler;		/* for the gaps in code */
};

/* Sections and symbols are known by numbers, which are never 0, and are not those of the file. */

/* The section of this name, which is made if need be, and gains @flags. */
size_t maker_section(struct maker *maker, const char *name, uint64_t flags);
/* Add @size bytes, or zeros if @data is NULL. Returns their offset. */
uint64_t maker_put(struct maker *maker, size_t section, const void *data, size_t size,
		   uint64_t align);
/* Align the section as a whole, and nothing in it. */
void maker_align(struct maker *maker, size_t section, uint64_t align);
/* Valid until more is put there. */
char *maker_data(struct maker *maker, size_t section);

size_t maker_section_symbol(const struct maker *maker, size_t section);
size_t maker_define(struct maker *maker, const char *name, unsigned char info, size_t section,
		    uint64_t offset, uint64_t size);
size_t maker_import(struct maker *maker, const char *name);
void maker_relocate(struct maker *maker, size_t section, uint64_t at, uint32_t type, size_t symbol,
		    int64_t addend);

/* Makes the file, with the header @model, and empties the maker. */
int maker_finish(struct maker *maker, const Elf64_Ehdr *model, struct blob *file);

#endif
