// SPDX-License-Identifier: GPL-2.0
/* Both versions are flattened to lists of members, and each new member is looked up in the old. */
#include <dwarf.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/layout.h"
#include "debug/type_text.h"

struct field {
	char *name, *type;	/* the name is a path: "stats.packets" */
	int64_t position, bits;
	bool resized;		/* it embeds a type whose size differs between versions */
};

struct layout {
	const struct debug *debug, *other;
	struct field *fields;
	size_t n;
};

static void layout_free(struct layout *layout)
{
	for (size_t i = 0; i < layout->n; i++) {
		free(layout->fields[i].name);
		free(layout->fields[i].type);
	}
	free(layout->fields);
}

/* Return the type of the same name in the other version, or NULL. */
static struct type_record *counterpart(const struct layout *layout, Dwarf_Die *type,
				       const char *alias)
{
	AUTO_FREE char *tag = format_tag(type);

	return tag || alias ? map_get(&layout->other->type_named, tag ?: alias) : NULL;
}

static bool embeds_resized(const struct layout *layout, Dwarf_Die *member)
{
	struct type_record *other;
	Dwarf_Die type = *member;
	const char *alias;

	do {
		if (!bare_type_of(&type, &type, &alias))
			return false;
	} while (dwarf_tag(&type) == DW_TAG_array_type);
	other = is_aggregate(&type) ? counterpart(layout, &type, alias) : NULL;
	return other && dwarf_bytesize(&other->die) != dwarf_bytesize(&type);
}

/*
 * True for the types that hold a plain number. A bool may hold only 0 or 1, and a refcount_t must
 * not rise from 0, so neither can take over another type's values.
 */
static bool is_number(const char *type)
{
	return !fnmatch("@(?(signed |unsigned )@(char|short|int|long)|atomic_t|atomic64_t)", type,
			FNM_EXTMATCH);
}

/*
 * List the members of @parent. A nested type that is not compared by itself is expanded in place.
 */
static void flatten(struct layout *layout, Dwarf_Die *parent, const char *prefix, int64_t base)
{
	for (Dwarf_Die member = {}, type; next_child(parent, &member);) {
		const char *name = dwarf_diename(&member), *alias;
		int64_t position = base + member_position(&member);
		Dwarf_Word size = 0;

		if (dwarf_tag(&member) != DW_TAG_member || !bare_type_of(&member, &type, &alias))
			continue;
		if (is_aggregate(&type) && !counterpart(layout, &type, alias) &&
		    !is_number(alias ?: "")) {
			AUTO_FREE char *path = format(name ? "%s%s." : "%s", prefix, name);

			flatten(layout, &type, path, position);
			continue;
		}
		if (dwarf_aggregate_size(&type, &size))
			size = 0;
		*APPEND(layout->fields, layout->n) = (struct field){
			.name = format("%s%s", prefix, name ?: ""),
			.type = format_type_of(&member, layout->debug),
			.position = position,
			.bits = die_number(&member, DW_AT_bit_size, 8 * size),
			.resized = embeds_resized(layout, &member),
		};
	}
}

/* Look up a member by name, starting at index @hint, where it usually is. */
static const struct field *find(const struct layout *layout, const char *name, size_t hint)
{
	for (size_t i = 0; i < layout->n; i++)
		if (!strcmp(layout->fields[(hint + i) % layout->n].name, name))
			return &layout->fields[(hint + i) % layout->n];
	return NULL;
}

static const char *last_part(const char *path)
{
	const char *dot = strrchr(path, '.');

	return dot ? dot + 1 : path;
}

/* True if the name suggests padding. Nothing initialises such a member, so using it is a change. */
static bool is_padding(const struct field *field)
{
	static const char * const words[] = {
		"pad", "reserved", "rsvd", "resv", "spare", "unused",
	};

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		if (strcasestr(last_part(field->name), words[i]))
			return true;
	return false;
}

/* True if @layout has members with the last name component of @field, but none at its position. */
static bool exists_only_elsewhere(const struct layout *layout, const struct field *field)
{
	bool elsewhere = false;

	for (size_t i = 0; i < layout->n; i++) {
		if (strcmp(last_part(layout->fields[i].name), last_part(field->name)))
			continue;
		if (layout->fields[i].position == field->position)
			return false;
		elsewhere = true;
	}
	return elsewhere;
}

/* True if the new member @now is an old one under another name, with the same place and type. */
static bool is_renamed(const struct layout *old, const struct layout *new, const struct field *now)
{
	for (size_t i = 0; i < old->n; i++) {
		const struct field *was = &old->fields[i];

		if (was->position != now->position || was->bits != now->bits ||
		    strcmp(was->type, now->type))
			continue;
		/* struct_group() gives a second path to a member. */
		if (!strcmp(last_part(was->name), last_part(now->name)))
			return true;
		if (!find(new, was->name, i) && !exists_only_elsewhere(new, was) &&
		    (!is_padding(was) || is_padding(now)))
			return true;
	}
	return false;
}

static char *compare_field(const struct field *was, const struct field *now, bool shifted)
{
	if (strcmp(was->type, now->type) &&
	    !(was->bits == now->bits && is_number(was->type) && is_number(now->type)))
		return format("member '%s' changed from '%s' to '%s'", now->name, was->type,
			      now->type);
	if (was->bits != now->bits && !now->resized)
		return format("member '%s' changed from %" PRId64 " to %" PRId64 " bits", now->name,
			      was->bits, now->bits);
	if (was->position == now->position || shifted)
		return NULL;
	if (was->position % 8 || now->position % 8)
		return format("member '%s' moved from bit %" PRId64 " to bit %" PRId64, now->name,
			      was->position, now->position);
	return format("member '%s' moved from %" PRId64 " to %" PRId64, now->name,
		      was->position / 8, now->position / 8);
}

/* True if both have the same members, and a resized embedded type explains their new offsets. */
static bool is_only_shifted(const struct layout *old, const struct layout *new)
{
	bool resized = false;

	if (old->n != new->n)
		return false;
	for (size_t i = 0; i < new->n; i++) {
		if (strcmp(old->fields[i].name, new->fields[i].name))
			return false;
		resized |= new->fields[i].resized;
	}
	return resized;
}

/* True if no member of @old has any bit of @now. An array without a size may have any later bit. */
static bool is_in_hole(const struct layout *old, const struct field *now)
{
	for (const struct field *was = old->fields; was < old->fields + old->n; was++)
		if (was->position < now->position + now->bits &&
		    (now->position < was->position + was->bits ||
		     (!was->bits && strstr(was->type, "[]"))))
			return false;
	return now->bits;
}

char *compare_layouts(const struct debug *before, struct type_record *old_type,
		      const struct debug *after, struct type_record *new_type,
		      struct strings *in_holes)
{
	AUTO(layout_free) struct layout old = { before, after };
	AUTO(layout_free) struct layout new = { after, before };
	AUTO(strings_free) struct strings added = {};
	int old_size = dwarf_bytesize(&old_type->die), new_size = dwarf_bytesize(&new_type->die);
	char *detail = NULL;
	bool shifted, only_holes = old_size == new_size;

	flatten(&old, &old_type->die, "", 0);
	flatten(&new, &new_type->die, "", 0);
	shifted = is_only_shifted(&old, &new);
	for (size_t i = 0; i < new.n; i++) {
		const struct field *now = &new.fields[i], *was = find(&old, now->name, i);
		char *problem = was ? compare_field(was, now, shifted) :
				is_renamed(&old, &new, now) ? NULL :
				format("member '%s' is new", now->name);

		if (problem && !was && is_in_hole(&old, now))
			strings_add(&added, last_part(now->name));
		else if (problem)
			only_holes = false;
		if (detail)
			free(problem);
		else
			detail = problem;
	}
	if (!detail && !shifted && old_size != new_size)
		detail = format("its size changed from %d to %d", old_size, new_size);
	for (size_t i = 0; in_holes && only_holes && i < added.n; i++)
		strings_add(in_holes, added.v[i]);
	return detail;
}

size_t count_shared_members(const struct debug *before, struct type_record *old_type,
			    const struct debug *after, struct type_record *new_type)
{
	AUTO(layout_free) struct layout old = { before, after };
	AUTO(layout_free) struct layout new = { after, before };
	size_t n = 0;

	flatten(&old, &old_type->die, "", 0);
	flatten(&new, &new_type->die, "", 0);
	for (size_t i = 0; i < new.n; i++)
		n += !!find(&old, new.fields[i].name, i);
	return n;
}
