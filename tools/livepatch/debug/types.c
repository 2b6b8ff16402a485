// SPDX-License-Identifier: GPL-2.0
/*
 * Structures are paired by name. Enumerators are paired by their own names, which C keeps unique.
 */
#include <dwarf.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/layout.h"
#include "debug/type_text.h"
#include "debug/types.h"

struct values {
	struct map index;	/* maps a name to its index in @v, plus one */
	int64_t *v;
	size_t n;
};

static void values_free(struct values *values)
{
	map_free(&values->index);
	free(values->v);
}

static void list_enumerators(const struct debug *debug, struct values *values)
{
	for (size_t i = 0; i < debug->ntypes; i++) {
		Dwarf_Die *type = &debug->types[i]->die;

		for (Dwarf_Die die = {}; !is_aggregate(type) && next_child(type, &die);) {
			*APPEND(values->v, values->n) = die_number(&die, DW_AT_const_value, 0);
			*map_slot(&values->index, dwarf_diename(&die) ?: "") = (void *)values->n;
		}
	}
}

/* An untagged enumeration is listed again for each typedef or variable that names it. */
static const char *name_of_enum(const struct debug *debug, const struct type_record *type)
{
	for (size_t i = 0; i < debug->ntypes; i++)
		if (debug->types[i]->die.addr == type->die.addr && debug->types[i]->name)
			return debug->types[i]->name;
	return NULL;
}

static bool compare_enum(const struct values *old, const struct debug *after,
			 struct type_record *type, struct type_change *change)
{
	if (type->name && !dwarf_diename(&type->die))
		return false;
	for (Dwarf_Die die = {}; next_child(&type->die, &die);) {
		const char *name = dwarf_diename(&die) ?: "";
		size_t index = (size_t)map_get(&old->index, name);
		int64_t value = die_number(&die, DW_AT_const_value, 0);

		if (!index || old->v[index - 1] == value)
			continue;
		*change = (struct type_change){
			"enum", format("%s", name_of_enum(after, type) ?: name),
			format("%s changed from %" PRId64 " to %" PRId64, name, old->v[index - 1],
			       value),
		};
		return true;
	}
	return false;
}

/* Return how many enumerators of @type are not in @other, and set @first to one of them. */
static size_t count_own_enumerators(Dwarf_Die *type, const struct values *other, const char **first)
{
	size_t n = 0;

	for (Dwarf_Die die = {}; next_child(type, &die);) {
		const char *name = dwarf_diename(&die) ?: "";

		if (!map_get(&other->index, name) && !n++)
			*first = name;
	}
	return n;
}

/* If as many enumerators are new as are gone, they are renamed. Otherwise some may have moved. */
static bool compare_renamed_enumerators(const struct debug *before, const struct values *old,
					const struct values *new, struct type_record *type,
					struct type_change *change)
{
	struct type_record *was = type->name ? map_get(&before->type_named, type->name) : NULL;
	const char *gone, *added;
	size_t ngone, nadded;

	if (!was || is_aggregate(&was->die))
		return false;
	ngone = count_own_enumerators(&was->die, new, &gone);
	nadded = count_own_enumerators(&type->die, old, &added);
	if (!ngone || !nadded || ngone == nadded)
		return false;
	*change = (struct type_change){
		"enum", format("%s", type->name),
		format("%s is gone, and may have become another value such as %s", gone, added),
	};
	return true;
}

static bool compare_aggregate(const struct debug *before, const struct debug *after,
			      struct type_record *new, struct type_change *change)
{
	struct type_record *old = map_get(&before->type_named, new->name);
	struct strings in_holes = {};
	char *detail = old && is_aggregate(&old->die) ?
		       compare_layouts(before, old, after, new, &in_holes) : NULL;

	if (detail)
		*change = (struct type_change){
			"layout", format("%s", new->name), detail, dwarf_decl_file(&old->die) ?: "",
			in_holes,
		};
	return detail;
}

void compare_types(const struct debug *before, const struct debug *after,
		   struct type_change **changes, size_t *n)
{
	AUTO(values_free) struct values old = {}, new = {};

	list_enumerators(before, &old);
	list_enumerators(after, &new);
	for (size_t i = 0; i < after->ntypes; i++) {
		struct type_record *type = after->types[i];
		struct type_change change;

		if (is_aggregate(&type->die) ? compare_aggregate(before, after, type, &change) :
		    compare_enum(&old, after, type, &change) ||
		    compare_renamed_enumerators(before, &old, &new, type, &change))
			*APPEND(*changes, *n) = change;
	}
}

void type_changes_free(struct type_change *changes, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		free(changes[i].name);
		free(changes[i].detail);
		strings_free(&changes[i].in_holes);
	}
	free(changes);
}

size_t list_own_types(const struct debug *debug, const struct debug *other,
		      struct debug_type **list)
{
	size_t n = 0;

	for (size_t i = 0; i < debug->ntypes; i++) {
		struct type_record *type = debug->types[i];

		if (is_aggregate(&type->die) && !map_get(&other->type_named, type->name))
			*APPEND(*list, n) = (struct debug_type){
				type->name, dwarf_decl_file(&type->die) ?: "",
			};
	}
	return n;
}

char *compare_renamed(const struct debug *before, const char *old, const struct debug *after,
		      const char *new, size_t *shared)
{
	struct type_record *from = map_get(&before->type_named, old);
	struct type_record *to = map_get(&after->type_named, new);

	*shared = count_shared_members(before, from, after, to);
	return compare_layouts(before, from, after, to, NULL);
}

static bool text_has_type(const char *text, const char *name, bool pointers)
{
	for (const char *at = text; (at = strstr(at, name)); at++) {
		const char *rest = at + strlen(name);

		if ((at == text || at[-1] == ' ') && strchr(" [", *rest) &&
		    (pointers || !after_prefix(rest, " *")))
			return true;
	}
	return false;
}

const char *find_container(const struct debug *debug, const char *name, bool pointers)
{
	for (size_t i = 0; i < debug->nvariables; i++)
		if (text_has_type(debug->variables[i]->public.type, name, pointers))
			return debug->variables[i]->public.name;
	for (size_t i = 0; i < debug->ntypes; i++) {
		struct type_record *type = debug->types[i];

		for (Dwarf_Die die = {};
		     is_aggregate(&type->die) && next_child(&type->die, &die);) {
			AUTO_FREE char *text = format_type_of(&die, debug);

			if (dwarf_tag(&die) == DW_TAG_member && text_has_type(text, name, pointers))
				return type->name;
		}
	}
	return NULL;
}
