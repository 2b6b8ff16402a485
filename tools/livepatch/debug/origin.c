// SPDX-License-Identifier: GPL-2.0
/*
 * Code is found by the units' address ranges; data by the symbol table, or by a search of the
 * DWARF.
 */
#include <dwarf.h>

#include "base/memory.h"
#include "debug/origin.h"
#include "debug/reader.h"

struct global {
	uint64_t address;
	const char *unit;
};

struct origins {
	const struct image *image;
	struct reader reader;
	struct global *globals;
	size_t nglobals;
	bool searched;
};

struct origins *origins_open(const struct image *image)
{
	struct origins *origins = xzalloc(sizeof(*origins));

	origins->image = image;
	reader_open(&origins->reader, image);
	return origins;
}

void origins_close(struct origins *origins)
{
	if (!origins)
		return;
	reader_close(&origins->reader);
	free(origins->globals);
	free(origins);
}

static uint64_t symbol_value(const struct image *image, size_t section, uint64_t offset)
{
	return image->hdr.e_type == ET_REL ? offset : image->secs[section].hdr.sh_addr + offset;
}

static uint64_t address_of(const struct image *image, size_t section, uint64_t value)
{
	return image->hdr.e_type == ET_REL ? place_of(section, value) : value;
}

const Elf64_Sym *symbol_around(const struct image *image, size_t section, uint64_t offset)
{
	uint64_t value = symbol_value(image, section, offset);

	for (const Elf64_Sym *sym = image->syms; sym < image->syms + image->nsyms; sym++)
		if (sym->st_shndx == section && value - sym->st_value < sym->st_size)
			return sym;
	return NULL;
}

/* The linker keeps a file's static symbols together, after an STT_FILE symbol with its name. */
static const char *file_of_static(const struct image *image, const Elf64_Sym *sym)
{
	while (sym > image->syms && ELF64_ST_TYPE(sym->st_info) != STT_FILE)
		sym--;
	return *symbol_name(image, sym) ? symbol_name(image, sym) : NULL;
}

static void list_globals(struct origins *origins)
{
	uint64_t address;

	for (Dwarf_Die unit = {}; next_unit(&origins->reader, &unit);)
		for (Dwarf_Die die = {}; next_child(&unit, &die);)
			if (die_address(&die, &address))
				*APPEND(origins->globals, origins->nglobals) =
					(struct global){ address, dwarf_diename(&unit) };
	origins->searched = true;
}

/* Returns NULL if units share the address, as with an overridden weak or an empty variable. */
static const char *unit_of_global(struct origins *origins, uint64_t address)
{
	const char *unit = NULL;

	if (!origins->searched)
		list_globals(origins);
	for (size_t i = 0; i < origins->nglobals; i++) {
		if (origins->globals[i].address != address)
			continue;
		if (unit && unit != origins->globals[i].unit)
			return NULL;
		unit = origins->globals[i].unit;
	}
	return unit;
}

const char *origin_of(struct origins *origins, size_t section, uint64_t offset)
{
	const struct image *image = origins->image;
	uint64_t address = address_of(image, section, symbol_value(image, section, offset));
	bool is_code = image->secs[section].hdr.sh_flags & SHF_EXECINSTR;
	const Elf64_Sym *sym;
	Dwarf_Die unit;

	if (is_code && dwarf_addrdie(origins->reader.dwarf, address, &unit))
		return dwarf_diename(&unit);
	sym = symbol_around(image, section, offset);
	if (sym && ELF64_ST_BIND(sym->st_info) == STB_LOCAL)
		return file_of_static(image, sym);
	if (sym && !is_code)
		return unit_of_global(origins, address_of(image, section, sym->st_value));
	return NULL;
}
