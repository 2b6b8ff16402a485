// SPDX-License-Identifier: GPL-2.0
/* Descend through the variable's type. In a union, follow the largest member. */
#include "debug/members.h"
#include "debug/type_text.h"

static uint64_t size_of(Dwarf_Die *die)
{
	Dwarf_Word size;
	Dwarf_Die type;

	return die_follow(die, DW_AT_type, &type) && !dwarf_aggregate_size(&type, &size) ? size : 0;
}

/* Find the byte @offset in the variable, member or array @die, which starts at member->offset. */
static bool descend(Dwarf_Die *die, uint64_t offset, struct debug_member *member)
{
	Dwarf_Die type, found = {};
	const char *alias;

	if (!bare_type_of(die, &type, &alias))
		return false;
	if (dwarf_tag(&type) == DW_TAG_array_type) {
		uint64_t size = size_of(&type), start = size ? offset - offset % size : 0;

		member->offset += start;
		return size && descend(&type, offset - start, member);
	}
	if (!is_aggregate(&type)) {
		member->size = dwarf_bytesize(&type);
		member->is_pointer = dwarf_tag(&type) == DW_TAG_pointer_type;
		return offset < member->size;
	}
	member->structure = dwarf_diename(&type) ?: alias ?: member->structure;
	member->is_shared |= dwarf_tag(&type) == DW_TAG_union_type;
	for (Dwarf_Die each = {}; next_child(&type, &each);) {
		uint64_t start = member_position(&each),
			 bits = die_number(&each, DW_AT_bit_size, 0);

		if (bits && offset >= start / 8 && offset <= (start + bits - 1) / 8) {
			*member = (struct debug_member){
				member->offset + offset, 1, dwarf_diename(&each), member->structure,
				.is_shared = true,
			};
			return true;
		}
		if (dwarf_tag(&each) == DW_TAG_member && !bits &&
		    offset - start / 8 < size_of(&each) &&
		    (!found.addr || size_of(&each) > size_of(&found)))
			found = each;
	}
	if (!found.addr)
		return false;
	member->name = dwarf_diename(&found) ?: member->name;
	member->offset += member_position(&found) / 8;
	return descend(&found, offset - member_position(&found) / 8, member);
}

bool find_member_at(const struct debug_variable *variable, uint64_t offset,
		    struct debug_member *member)
{
	Dwarf_Die die = ((const struct variable_record *)variable)->die;

	*member = (struct debug_member){ .structure = "" };
	return descend(&die, offset, member);
}
