// SPDX-License-Identifier: GPL-2.0
/* Each enumerator is described by itself, so that a later fix may append one. */
#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/added_types.h"
#include "debug/type_text.h"

static char *format_layout(const struct debug *debug, Dwarf_Die *type)
{
	char *layout = format("%d bytes", dwarf_bytesize(type));

	for (Dwarf_Die member = {}; next_child(type, &member);) {
		AUTO_FREE char *so_far = NULL;
		AUTO_FREE char *text = NULL;

		if (dwarf_tag(&member) != DW_TAG_member)
			continue;
		so_far = layout;
		text = format_type_of(&member, debug);
		layout = format("%s; %s %s:%d at %" PRId64, so_far, text,
				dwarf_diename(&member) ?: "", dwarf_bitsize(&member),
				member_position(&member));
	}
	return layout;
}

static void describe_enumerators(Dwarf_Die *type, const char *file, added_type_fn *fn,
				 void *context)
{
	for (Dwarf_Die each = {}; next_child(type, &each);) {
		AUTO_FREE char *name = format("enumerator %s", dwarf_diename(&each) ?: "");
		AUTO_FREE char *value = format("%" PRId64, die_number(&each, DW_AT_const_value, 0));

		fn(context, file, name, value);
	}
}

void describe_added_types(const struct debug *before, const struct debug *after, added_type_fn *fn,
			  void *context)
{
	for (size_t i = 0; after && i < after->ntypes; i++) {
		struct type_record *type = after->types[i];
		const char *file = dwarf_decl_file(&type->die) ?: "";
		AUTO_FREE char *layout = NULL;

		if (type->name && before && map_get(&before->type_named, type->name))
			continue;
		if (!is_aggregate(&type->die)) {
			describe_enumerators(&type->die, file, fn, context);
		} else if (type->name) {
			layout = format_layout(after, &type->die);
			fn(context, file, type->name, layout);
		}
	}
}
