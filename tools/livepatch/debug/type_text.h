/* SPDX-License-Identifier: GPL-2.0 */
/* Format types as the canonical text that info.h describes. A missing type is void. */
#ifndef KLPCTL_DEBUG_TYPE_TEXT_H
#define KLPCTL_DEBUG_TYPE_TEXT_H

#include <dwarf.h>

#include "debug/internal.h"

static inline bool is_aggregate(Dwarf_Die *type)
{
	return dwarf_tag(type) == DW_TAG_structure_type || dwarf_tag(type) == DW_TAG_union_type;
}

/*
 * Store in @result the type of @die without typedefs and qualifiers; or return NULL for void. If
 * that type has no tag, @alias is set to the typedef that names it, if there is one.
 */
Dwarf_Die *bare_type_of(Dwarf_Die *die, Dwarf_Die *result, const char **alias);
/* Return the member's offset in its structure, in bits. */
int64_t member_position(Dwarf_Die *member);

/* Format the type of @die, which is a variable, a member or a parameter. */
char *format_type_of(Dwarf_Die *die, const struct debug *debug);
char *format_prototype(Dwarf_Die *function, const struct debug *debug);
/* Return "struct foo" or the like, or NULL if the type has no tag. */
char *format_tag(Dwarf_Die *type);

#endif
