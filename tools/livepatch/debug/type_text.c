// SPDX-License-Identifier: GPL-2.0
/* A declarator is built from the name outwards, as C's syntax requires. */
#include <dwarf.h>
#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/type_text.h"

Dwarf_Die *bare_type_of(Dwarf_Die *die, Dwarf_Die *result, const char **alias)
{
	*alias = NULL;
	while ((die = die_follow(die, DW_AT_type, result))) {
		switch (dwarf_tag(die)) {
		case DW_TAG_typedef:
			*alias = dwarf_diename(die);
			break;
		case DW_TAG_const_type:
		case DW_TAG_volatile_type:
		case DW_TAG_restrict_type:
		case DW_TAG_atomic_type:
			break;
		default:
			if (dwarf_diename(die))
				*alias = NULL;
			return die;
		}
	}
	return NULL;
}

int64_t member_position(Dwarf_Die *member)
{
	int64_t start = 8 * die_number(member, DW_AT_data_member_location, 0);

	/* Before DWARF 5, a bit-field's offset counts from the most significant bit of its word. */
	if (dwarf_hasattr(member, DW_AT_bit_offset))
		return start + 8 * die_number(member, DW_AT_byte_size, 0) -
		       die_number(member, DW_AT_bit_offset, 0) - dwarf_bitsize(member);
	return die_number(member, DW_AT_data_bit_offset, start);
}

static const char *keyword(Dwarf_Die *type)
{
	if (dwarf_tag(type) == DW_TAG_enumeration_type)
		return "enum";
	return dwarf_tag(type) == DW_TAG_union_type ? "union" : "struct";
}

char *format_tag(Dwarf_Die *type)
{
	return dwarf_diename(type) ? format("%s %s", keyword(type), dwarf_diename(type)) : NULL;
}

/* Name an integer by its size and signedness only, so that u64 equals unsigned long. */
static char *format_scalar(Dwarf_Die *type)
{
	static const char * const names[] = {
		[1] = "char", [2] = "short", [4] = "int", [8] = "long",
	};
	size_t size = dwarf_bytesize(type);

	if (size < ARRAY_SIZE(names) && names[size]) {
		switch (die_number(type, DW_AT_encoding, DW_ATE_unsigned)) {
		case DW_ATE_boolean:
			return format("bool");
		case DW_ATE_signed:
		case DW_ATE_signed_char:
			return format("%s%s", size == 1 ? "signed " : "", names[size]);
		case DW_ATE_unsigned:
		case DW_ATE_unsigned_char:
			return format("%s%s", size == 1 ? "" : "unsigned ", names[size]);
		}
	}
	return format("%s", dwarf_diename(type) ?: "?");
}

static char *declare(Dwarf_Die *die, const struct debug *debug, const char *inner);

static char *format_members(const struct debug *debug, Dwarf_Die *type)
{
	AUTO(strings_free) struct strings members = {};
	AUTO_FREE char *list = NULL;

	for (Dwarf_Die member = {}; next_child(type, &member);) {
		AUTO_FREE char *text = NULL;

		if (dwarf_tag(&member) != DW_TAG_member)
			continue;
		text = declare(&member, debug, dwarf_diename(&member) ?: "");
		*APPEND(members.v, members.n) =
			dwarf_hasattr(&member, DW_AT_bit_size) ?
			format("%s:%d at bit %" PRId64 "; ", text, dwarf_bitsize(&member),
			       member_position(&member)) :
			format("%s at %" PRId64 "; ", text, member_position(&member) / 8);
	}
	list = strings_join(&members, "");
	return format("%s { %s}", keyword(type), list);
}

static bool is_at_file_scope(const struct debug *debug, const char *name, Dwarf_Die *type)
{
	const struct type_record *record = map_get(&debug->type_named, name);

	return record && record->die.addr == type->addr;
}

/*
 * Use only the name for a type that compare_types() checks by itself, and for one behind a pointer,
 * which could be recursive. Otherwise list the members.
 */
static char *format_aggregate(const struct debug *debug, Dwarf_Die *type, const char *alias,
			      bool pointed_to)
{
	char *name = alias ? format("%s", alias) : format_tag(type);

	if (name && (pointed_to || dwarf_hasattr(type, DW_AT_declaration) ||
		     is_at_file_scope(debug, name, type)))
		return name;
	free(name);
	return format_members(debug, type);
}

static char *add_bounds(Dwarf_Die *array, const char *inner)
{
	char *text = format(*inner == '*' ? "(%s)" : "%s", inner);

	for (Dwarf_Die range = {}; next_child(array, &range);) {
		int64_t n = die_number(&range, DW_AT_count,
				       die_number(&range, DW_AT_upper_bound, -1) + 1);
		AUTO_FREE char *so_far = text;

		text = n ? format("%s[%" PRId64 "]", so_far, n) : format("%s[]", so_far);
	}
	return text;
}

static char *add_parameters(const struct debug *debug, Dwarf_Die *function, const char *inner)
{
	AUTO(strings_free) struct strings types = {};
	AUTO_FREE char *list = NULL;

	for (Dwarf_Die child = {}; next_child(function, &child);) {
		if (dwarf_tag(&child) == DW_TAG_formal_parameter)
			*APPEND(types.v, types.n) = declare(&child, debug, "");
		else if (dwarf_tag(&child) == DW_TAG_unspecified_parameters)
			strings_add(&types, "...");
	}
	list = strings_join(&types, ", ");
	return format(*inner == '*' ? "(%s)(%s)" : "%s(%s)", inner, *list ? list : "void");
}

/* Return a C declaration of @inner with the type of @die. */
static char *declare(Dwarf_Die *die, const struct debug *debug, const char *inner)
{
	AUTO_FREE char *text = NULL;
	const char *alias;
	Dwarf_Die type;

	switch (bare_type_of(die, &type, &alias) ? dwarf_tag(&type) : 0) {
	case 0:
		text = format("void");
		break;
	case DW_TAG_pointer_type:
		text = format("*%s", inner);
		return declare(&type, debug, text);
	case DW_TAG_array_type:
		text = add_bounds(&type, inner);
		return declare(&type, debug, text);
	case DW_TAG_subroutine_type:
		text = add_parameters(debug, &type, inner);
		return declare(&type, debug, text);
	case DW_TAG_structure_type:
	case DW_TAG_union_type:
		text = format_aggregate(debug, &type, alias, *inner == '*' || *inner == '(');
		break;
	case DW_TAG_enumeration_type:
		text = format_tag(&type) ?: format_scalar(&type);
		break;
	default:
		text = format_scalar(&type);
	}
	return format("%s%s%s", text, *inner && *inner != '[' ? " " : "", inner);
}

char *format_type_of(Dwarf_Die *die, const struct debug *debug)
{
	return declare(die, debug, "");
}

char *format_prototype(Dwarf_Die *function, const struct debug *debug)
{
	AUTO_FREE char *inner = NULL;
	Dwarf_Die source = *function;

	while (dwarf_hasattr(&source, DW_AT_abstract_origin) &&
	       die_follow(&source, DW_AT_abstract_origin, &source))
		;
	inner = add_parameters(debug, &source, "");
	return declare(&source, debug, inner);
}
