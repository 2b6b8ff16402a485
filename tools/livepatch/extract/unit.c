// SPDX-License-Identifier: GPL-2.0
/* Properties of an atom that depend on its unit, such as its debug information. */
#include <string.h>

#include "base/text.h"
#include "extract/sections.h"
#include "extract/unit.h"

static const struct debug *debug_of(const struct atom *atom, size_t *section)
{
	const struct unit *unit = atom->unit;
	const struct image *after = &unit->after.image;
	bool is_after = (uintptr_t)atom->sec - (uintptr_t)after->secs <
			after->nsecs * sizeof(*after->secs);

	*section = section_index(is_after ? &unit->after : &unit->before, atom);
	return is_after ? unit->debug_after : unit->debug_before;
}

const struct debug_function *function_info(const struct atom *atom)
{
	size_t section;
	const struct debug *debug = debug_of(atom, &section);

	return debug_function_at(debug, section, atom->start);
}

const struct debug_variable *variable_info(const struct atom *atom)
{
	size_t section;
	const struct debug *debug = debug_of(atom, &section);

	return debug_variable_at(debug, section, atom->start);
}

bool atom_is_init_only(const struct atom *atom)
{
	return is_init_only(atom->sec->name, in_module(atom->unit));
}

bool is_per_cpu(const struct atom *atom)
{
	return after_prefix(atom->sec->name, PER_CPU);
}

bool is_read_only(const struct atom *atom)
{
	return !is_writable(atom) || !strcmp(atom->sec->name, ".data..ro_after_init");
}

bool is_clone(const struct atom *atom)
{
	return atom->kind == ATOM_FUNCTION && strchr(atom->name, '.');
}

void unit_release(struct unit *unit)
{
	if (unit->debug_before)
		debug_free(unit->debug_before);
	if (unit->debug_after)
		debug_free(unit->debug_after);
	unit->debug_before = NULL;
	unit->debug_after = NULL;
	type_changes_free(unit->types, unit->ntypes);
	unit->types = NULL;
	unit->ntypes = 0;
	gimple_close(&unit->source_before);
	gimple_close(&unit->source_after);
	object_free(&unit->plain);
	object_free(&unit->before);
	object_free(&unit->after);
	strings_free(&unit->sections);
}
