// SPDX-License-Identifier: GPL-2.0
/*
 * Find a patch's tables by following relocations.
 *
 * The sizes of the structures depend on the livepatch core and its configuration. Their first
 * members do not, and a patch initialises only those. So entries are recognised by what their
 * pointers point to, and an array ends where its symbol ends.
 */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "elf/anchors.h"
#include "elf/limits.h"
#include "elf/refs.h"
#include "elf/tables.h"

/* The core's limits on the sizes of the tables. */
#define TABLE_OBJECTS_MAX	1024
#define TABLE_FUNCS_MAX		65536
#define TABLE_STATES_MAX	1024

#define POINTER		8
/* Offsets in struct klp_patch, struct klp_func and struct klp_state. */
#define PATCH_OBJS	8
#define PATCH_STATES	16
#define PATCH_REPLACE	24
#define PATCH_ENTRY	25
#define FUNC_NEW	8
#define FUNC_SYMPOS	16
#define STATE_VERSION	8
#define STATE_DATA	16
#define STATE_SIZE	24

struct reader {
	const struct image *image;
	struct tables *tables;
	struct refs refs;
	struct ref *arrays;	/* the klp_func arrays, as ranges */
	size_t narrays;
	struct ref *anchored;	/* the result of list_anchored_places() */
	size_t nanchored;
	size_t npointers, name_bytes;	/* what read_funcs() has seen so far */
};

/* Return the relocation at exactly @place, or NULL. */
static const struct ref *pointer_at(const struct reader *r, uint64_t place)
{
	size_t i = count_before(r->refs.v, r->refs.n, place);

	return i < r->refs.n && r->refs.v[i].from == place ? &r->refs.v[i] : NULL;
}

static bool is_variable(const struct reader *r, uint64_t place)
{
	return section_at(r->image, place)->hdr.sh_flags & SHF_WRITE;
}

static uint64_t number_at(const struct reader *r, uint64_t place, size_t size)
{
	const struct section *sec = section_at(r->image, place);

	return code_number(r->image->machine, code_of(sec), OFFSET(place), size);
}

/* Return the constant string that @ref points to, or NULL if it is none or too long. */
static const char *string_of(const struct reader *r, const struct ref *ref)
{
	const struct section *sec = section_at(r->image, ref->to);
	uint64_t at = OFFSET(ref->to), left = sec->hdr.sh_size - at;

	if (!sec->data || sec->hdr.sh_flags & (SHF_WRITE | SHF_EXECINSTR) || at >= sec->hdr.sh_size)
		return NULL;
	left = left > NAME_BYTES_MAX ? NAME_BYTES_MAX + 1 : left;
	return memchr(sec->data + at, 0, left) ? sec->data + at : NULL;
}

/* Return the range of the writable variable that starts where @ref points, or NULL. */
static const struct ref *array_of(const struct reader *r, const struct ref *ref)
{
	const struct ref *array = symbol_around(&r->refs, ref->to);

	return array && array->from == ref->to && is_variable(r, ref->to) ? array : NULL;
}

/* Return the first relocation at or after @place. */
static const struct ref *pointers_from(const struct reader *r, uint64_t place)
{
	return r->refs.v + count_before(r->refs.v, r->refs.n, place);
}

/* True if the init code may reach any of @size bytes at @place through a section anchor. */
static bool is_anchored(const struct reader *r, uint64_t place, uint64_t size)
{
	return count_before(r->anchored, r->nanchored, place) !=
	       count_before(r->anchored, r->nanchored, place + size);
}

static void read_funcs(struct reader *r, const char *object, const struct ref *array)
{
	struct tables *tables = r->tables;
	const struct ref *ref, *end = pointers_from(r, array->to);

	*APPEND(r->arrays, r->narrays) = *array;
	/* If the array is empty, any code that uses an anchor in its section may fill it in. */
	if (is_anchored(r, array->from, array->to - array->from) ||
	    (pointers_from(r, array->from) == end &&
	     section_has_anchor(r->image, &r->refs, array->from)))
		tables->funcs_known = false;
	for (ref = pointers_from(r, array->from); ref < end; ref++) {
		const struct ref *new = pointer_at(r, ref->from + FUNC_NEW), *code;

		/* Many objects may share one array, and many functions one name. */
		if (++r->npointers > TABLE_FUNCS_MAX || r->name_bytes > NAMES_BYTES_MAX) {
			tables->funcs_known = false;
			return;
		}
		if (!new || !string_of(r, ref)) {
			tables->funcs_known = false;
			continue;
		}
		code = symbol_around(&r->refs, new->to);
		*APPEND(tables->funcs, tables->nfuncs) = (struct table_func){
			.object = object,
			.old_name = string_of(r, ref),
			.new_name = symbol_name(r->image, (code ?: new)->sym),
			.code = code ? code->sym : NULL,
			.sympos = number_at(r, ref->from + FUNC_SYMPOS, 8),
		};
		r->name_bytes += strlen(string_of(r, ref)) +
				 strlen(symbol_name(r->image, (code ?: new)->sym));
		ref = new;
	}
}

static void read_callback(struct reader *r, const char *object, const struct ref *ref)
{
	const struct ref *code = symbol_around(&r->refs, ref->to);

	if (object && code)
		*APPEND(r->tables->callbacks, r->tables->ncallbacks) =
			(struct table_callback){ object, code->sym };
}

static void read_objects(struct reader *r, const struct ref *array)
{
	struct tables *tables = r->tables;
	const struct ref *ref, *end = pointers_from(r, array->to);
	const char *object = NULL;

	for (ref = pointers_from(r, array->from); ref < end; ref++) {
		const struct ref *next = pointer_at(r, ref->from + POINTER);
		const char *name = string_of(r, ref);

		if (!name && !is_variable(r, ref->to)) {
			read_callback(r, object, ref);
			continue;
		}
		/*
		 * A klp_object starts with a name, or for vmlinux with only the pointer to its
		 * funcs.
		 */
		if (name && next)
			ref = next;
		else if (next && is_variable(r, next->to))
			name = "";
		name = name ?: VMLINUX;
		if (!is_module_name(name) || r->narrays == TABLE_OBJECTS_MAX) {
			tables->objects_known = false;
			ref = next ?: ref;
			continue;
		}
		object = name;
		if (!strings_have(&tables->objects, name))
			strings_add(&tables->objects, name);
		if (array_of(r, ref))
			read_funcs(r, name, array_of(r, ref));
		else
			tables->funcs_known = false;
	}
}

/* True if code or data may change the member at @place. */
static bool may_change(const struct reader *r, uint64_t place)
{
	for (const struct ref *ref = r->refs.v; ref < r->refs.v + r->refs.n; ref++)
		if (ref->to == place || anchor_stores_to(r->image, &r->refs, ref, place))
			return true;
	return is_anchored(r, place, 1);
}

/* Mark as unknown the tables that other code or data refers to, as it may change them. */
static void check_other_users(struct reader *r, uint64_t patch, const struct ref *objs)
{
	struct tables *tables = r->tables;

	if (may_change(r, patch + PATCH_REPLACE))
		tables->replace_known = false;
	if (may_change(r, patch + PATCH_ENTRY))
		tables->entry_switch = true;
	if (may_change(r, patch + PATCH_OBJS) || is_anchored(r, objs->from, objs->to - objs->from))
		tables->objects_known = false;
	sort_refs(r->arrays, r->narrays);
	for (const struct ref *ref = r->refs.v; ref < r->refs.v + r->refs.n; ref++) {
		if (ref->from == patch + PATCH_OBJS || range_around(objs, 1, ref->from))
			continue;
		if (range_around(objs, 1, ref->to))
			tables->objects_known = false;
		if (range_around(r->arrays, r->narrays, ref->to))
			tables->funcs_known = false;
	}
}

/*
 * True if @place is in the id or version of a klp_state in @array. Code may change the data member
 * freely without changing which states the patch declares.
 */
static bool is_state_id_or_version(const struct ref *array, uint64_t place)
{
	return range_around(array, 1, place) && (place - array->from) % STATE_SIZE < STATE_DATA;
}

static void read_states(struct reader *r, uint64_t patch)
{
	const struct ref *states = pointer_at(r, patch + PATCH_STATES);
	const struct ref *array = states ? array_of(r, states) : NULL;
	struct tables *tables = r->tables;

	tables->states_known = (!states || array) && !may_change(r, patch + PATCH_STATES);
	if (!array)
		return;
	for (const struct ref *ref = r->refs.v; ref < r->refs.v + r->refs.n; ref++)
		if (ref != states && is_state_id_or_version(array, ref->to))
			tables->states_known = false;
	for (size_t i = 0; i < r->nanchored; i++)
		if (is_state_id_or_version(array, r->anchored[i].from))
			tables->states_known = false;
	for (uint64_t at = array->from; at < array->to && number_at(r, at, 8) &&
	     tables->nstates < TABLE_STATES_MAX; at += STATE_SIZE)
		*APPEND(tables->states, tables->nstates) = (struct table_state){
			number_at(r, at, 8), number_at(r, at + STATE_VERSION, 4)
		};
}

/*
 * If @ref is the first member of a klp_patch, return its array of objects; else NULL. A klp_patch
 * is recognised as a variable that starts with THIS_MODULE and a pointer to another variable.
 */
static const struct ref *objs_of(const struct reader *r, const struct ref *ref)
{
	const struct ref *objs = pointer_at(r, ref->from + PATCH_OBJS);

	if (!objs || !is_variable(r, ref->from) ||
	    strcmp(symbol_name(r->image, ref->sym), "__this_module"))
		return NULL;
	return array_of(r, &(struct ref){ .to = ref->from }) ? array_of(r, objs) : NULL;
}

void tables_read(const struct image *image, struct tables *tables)
{
	struct reader r = { .image = image, .tables = tables };
	const struct ref *patch = NULL;
	size_t found = 0;

	*tables = (struct tables){};
	refs_read(image, &r.refs);
	for (size_t i = 0; i < r.refs.n; i++) {
		if (objs_of(&r, &r.refs.v[i])) {
			patch = &r.refs.v[i];
			found++;
		}
	}
	if (found == 1 && list_anchored_places(image, &r.refs, &r.anchored, &r.nanchored)) {
		tables->patch = symbol_around(&r.refs, patch->from)->sym;
		tables->objects_known = true;
		tables->funcs_known = true;
		tables->replace_known = true;
		tables->replace = number_at(&r, patch->from + PATCH_REPLACE, 1);
		tables->entry_switch = number_at(&r, patch->from + PATCH_ENTRY, 1);
		read_states(&r, patch->from);
		read_objects(&r, objs_of(&r, patch));
		check_other_users(&r, patch->from, objs_of(&r, patch));
		tables->funcs_known &= tables->objects_known;
	}
	refs_free(&r.refs);
	free(r.arrays);
	free(r.anchored);
}

void tables_free(struct tables *tables)
{
	strings_free(&tables->objects);
	free(tables->funcs);
	free(tables->callbacks);
	free(tables->states);
}
