/* SPDX-License-Identifier: GPL-2.0 */
/* Types as the canonical text that debug.h describes. A type of NULL is void. */
#ifndef KLPCTL_DEBUG_TYPE_TEXT_H
#define KLPCTL_DEBUG_TYPE_TEXT_H

#include <dwarf.h>

#include "debug/internal.h"

static inline bool is_aggregate(Dwarf_Die *type)
{
	return dwarf_tag(type) == DW_TAG_structure_type || dwarf_tag(type) == DW_TAG_union_type;
}

/*
 * The type of @die without typedefs and qualifiers, in @result; or NULL. If that has no tag,
 * @alias is set to the typedef that names it, if any.
 */
Dwarf_Die *bare_type_of(Dwarf_Die *die, Dwarf_Die *result, const char **alias);
/* From the start of its structure, in bits. */
int64_t member_position(Dwarf_Die *member);

/* The type that @die has: it is a variable, a member or a parameter. */
char *format_type_of(Dwarf_Die *die, const struct debug *debug);
char *format_prototype(Dwarf_Die *function, const struct debug *debug);
/* "struct foo"; NULL if it has no tag. */
char *format_tag(Dwarf_Die *type);

#endif
