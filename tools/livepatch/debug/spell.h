/* SPDX-License-Identifier: GPL-2.0 */
/* Types as the canonical text that debug.h describes. A type of NULL is void. */
#ifndef KLPCTL_DEBUG_SPELL_H
#define KLPCTL_DEBUG_SPELL_H

#include "debug/record.h"

/* The type that @die has: it is a variable, a member or a parameter. */
char *spell_type_of(const struct debug *debug, Dwarf_Die *die);
char *spell_prototype(const struct debug *debug, Dwarf_Die *function);
/* "struct foo"; NULL if it has no tag. */
char *spell_tag(Dwarf_Die *type);

/*
 * The type of @die without typedefs and qualifiers, in @result; or NULL. If that has no tag,
 * @alias is set to the typedef that names it, if any.
 */
Dwarf_Die *bare_type_of(Dwarf_Die *die, Dwarf_Die *result, const char **alias);
bool is_aggregate(Dwarf_Die *type);
/* From the start of its structure, in bits. */
int64_t member_position(Dwarf_Die *member);

#endif
