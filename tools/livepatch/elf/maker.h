/* SPDX-License-Identifier: GPL-2.0 */
/* Build a new relocatable object file in memory. A zeroed struct maker is an empty file. */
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
	char filler;		/* the byte that fills alignment gaps in code */
};

/* Sections and symbols are identified by non-zero handles, which are not their ELF indices. */

/* Return the section called @name, creating it if necessary, and add @flags to its flags. */
size_t maker_section(struct maker *maker, const char *name, uint64_t flags);
/* Append @size bytes, or zeros if @data is NULL. Returns their offset in the section. */
uint64_t maker_put(struct maker *maker, size_t section, const void *data, size_t size,
		   uint64_t align);
/* Raise the section's alignment to at least @align, without adding padding to it. */
void maker_align(struct maker *maker, size_t section, uint64_t align);
/* Return the section's bytes. The pointer is valid until the next maker_put() there. */
char *maker_data(struct maker *maker, size_t section);

size_t maker_section_symbol(const struct maker *maker, size_t section);
size_t maker_define(struct maker *maker, const char *name, unsigned char info, size_t section,
		    uint64_t offset, uint64_t size);
size_t maker_import(struct maker *maker, const char *name);
void maker_relocate(struct maker *maker, size_t section, uint64_t at, uint32_t type, size_t symbol,
		    int64_t addend);

/* Write the object to @file, with an ELF header copied from @model, and reset @maker. */
int maker_finish(struct maker *maker, const Elf64_Ehdr *model, struct blob *file);

#endif
