// SPDX-License-Identifier: GPL-2.0
/* This goes by line, and not by name, because a macro may give a function its name. */
#include <dwarf.h>

#include "base/memory.h"
#include "base/path.h"
#include "debug/definers.h"
#include "debug/reader.h"

static bool is_defined_in(Dwarf_Die *function, const struct definition_lines *places, size_t n)
{
	unsigned long line = die_number(function, DW_AT_decl_line, 0);

	for (size_t i = 0; i < n; i++) {
		AUTO_FREE char *file = line >= places[i].first && line <= places[i].last ?
				       path_normal(dwarf_decl_file(function) ?: "") : NULL;

		if (file && path_ends_with(file, places[i].path))
			return true;
	}
	return false;
}

void find_definers(const struct image *image, const struct definition_lines *places, size_t n,
		   void (*fn)(void *context, const char *source, bool has), void *context)
{
	AUTO(reader_close) struct reader reader = {};

	if (reader_open(&reader, image))
		return;
	for (Dwarf_Die unit = {}; next_unit(&reader, &unit);) {
		bool has = false;

		for (Dwarf_Die die = {}; !has && next_child(&unit, &die);)
			has = dwarf_tag(&die) == DW_TAG_subprogram &&
			      is_defined_in(&die, places, n);
		if (dwarf_diename(&unit))
			fn(context, dwarf_diename(&unit), has);
	}
}
