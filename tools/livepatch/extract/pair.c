// SPDX-License-Identifier: GPL-2.0
/*
 * Most atoms are paired by name. A static variable in a function has a number in its name, which
 * may change, so it is paired by its function and line instead. That works because the changed
 * source is compiled with its old line numbers; see preserve_line_numbers().
 */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/compare.h"
#include "extract/pair.h"
#include "extract/sections.h"
#include "extract/shipped.h"
#include "extract/tail_calls.h"

struct keyed {
	char *key;
	struct atom *atom;
};

/* True if a macro has put __COUNTER__ at the end of @name. BTF_ID() adds the line to that. */
static bool ends_with_counter(const char *name)
{
	size_t len = strlen(name);

	if (after_prefix(name, "__UNIQUE_ID_"))
		return true;
	while (len && isdigit(name[len - 1]))
		len--;
	return after_prefix(name, "__BTF_ID__") && name[len] && !strncmp(name + len - 2, "__", 2);
}

char *stem_of(const char *name)
{
	int len = strcspn(name, ".");

	while (ends_with_counter(name) && isdigit(name[len - 1]))
		len--;
	/* Newer kernels put an underscore before the number. */
	len -= after_prefix(name, "__UNIQUE_ID_") && name[len - 1] == '_';
	return format("%.*s", len, name);
}

/* True for a variable whose name has a number that may differ between the two versions. */
static bool is_numbered(const struct atom *atom)
{
	return atom->kind == ATOM_DATA &&
	       (strchr(atom->name, '.') || ends_with_counter(atom->name));
}

bool is_macro_state(const struct atom *atom)
{
	static const char * const stems[] = {
		"__already_done", "__warned", "__print_once", "_rs", "_entry", "__key", "__msg",
		"trace_printk_fmt",
	};
	AUTO_FREE char *stem = is_numbered(atom) ? stem_of(atom->name) : NULL;

	for (size_t i = 0; stem && i < ARRAY_SIZE(stems); i++)
		if (!strcmp(stem, stems[i]))
			return true;
	return stem && (!strcmp(atom->sec->name, DYNAMIC_DEBUG) ||
			!strcmp(stem, "__UNIQUE_ID_ddebug"));
}

static void pair_atoms(struct atom *before, struct atom *after)
{
	before->peer = after;
	after->peer = before;
}

static void unpair(struct atom *after)
{
	after->superseded = true;
	after->peer->superseded = true;
	after->peer->peer = NULL;
	after->peer = NULL;
}

/*
 * Pair by name. The compiler merges identical functions, so an atom may have several names. The
 * first pass pairs by the primary name only, and the second also by @aliases.
 */
static void pair_by_name(struct unit *unit, bool aliases)
{
	for_each_atom(after, &unit->after) {
		struct atom *before;

		if ((after->kind != ATOM_FUNCTION && after->kind != ATOM_DATA) || after->peer ||
		    is_numbered(after))
			continue;
		before = map_get(&unit->before.names, after->name);
		if (before && before->kind == after->kind && !before->peer &&
		    (aliases || !strcmp(before->name, after->name)))
			pair_atoms(before, after);
	}
}

static int compare_keyed(const void *a, const void *b)
{
	const struct keyed *x = a, *y = b;

	return strcmp(x->key, y->key) ?: strverscmp(x->atom->name, y->atom->name);
}

static size_t list_unpaired(const struct object *object, bool by_line, struct keyed **list)
{
	size_t n = 0;

	for_each_atom(atom, object) {
		const struct debug_variable *info;
		AUTO_FREE char *stem = NULL;

		if (!is_numbered(atom) || atom->peer)
			continue;
		info = variable_info(atom);
		stem = stem_of(atom->name);
		*APPEND(*list, n) = (struct keyed){
			format("%s %s %d", info && info->scope ? info->scope : "", stem,
			       info && by_line ? info->line : 0),
			atom,
		};
	}
	if (n)
		qsort(*list, n, sizeof(**list), compare_keyed);
	return n;
}

static size_t run_length(const struct keyed *list, size_t n, const char *key)
{
	size_t len = 0;

	while (len < n && !strcmp(list[len].key, key))
		len++;
	return len;
}

/*
 * Pair the numbered statics by function and stem, and with @by_line also by line. An unchanged line
 * creates its statics in the same order, so equal runs are paired in order. Without the line, a
 * static is paired only if it is the only candidate on both sides.
 */
static void pair_by_place(struct unit *unit, bool by_line)
{
	AUTO_FREE struct keyed *old = NULL;
	AUTO_FREE struct keyed *new = NULL;
	size_t nold = list_unpaired(&unit->before, by_line, &old);
	size_t nnew = list_unpaired(&unit->after, by_line, &new);

	for (size_t i = 0, j = 0; i < nold && j < nnew;) {
		const char *key = strcmp(old[i].key, new[j].key) < 0 ? old[i].key : new[j].key;
		size_t a = run_length(old + i, nold - i, key);
		size_t b = run_length(new + j, nnew - j, key);

		for (size_t k = 0; a == b && (by_line || a == 1) && k < a; k++)
			pair_atoms(old[i + k].atom, new[j + k].atom);
		i += a;
		j += b;
	}
	while (nold)
		free(old[--nold].key);
	while (nnew)
		free(new[--nnew].key);
}

static bool data_points_to(const struct object *object, const struct atom *target)
{
	for_each_atom(atom, object)
		for_each_ref(ref, atom)
			if (ref->to == target &&
			    (!atom->owner || atom->owner->kind != ATOM_FUNCTION))
				return true;
	return false;
}

/*
 * True for a static constant table of numbers and strings that only this unit's code reads, so that
 * the patch can use a changed copy. A table of function pointers does not qualify, because its
 * address may be stored or compared.
 */
static bool is_private_const_table(const struct atom *after)
{
	const struct atom *before = after->peer;

	if (is_writable(before) || is_writable(after) || before->global || after->global ||
	    atom_is_init_only(before) || !section_of_copy(after->sec->name))
		return false;
	for_each_ref(ref, after)
		if (ref->to->kind != ATOM_LITERAL)
			return false;
	return !data_points_to(&after->unit->before, before);
}

/* Return which aspect of a variable's declaration has changed, or NULL if none has. */
static const char *declaration_change(const struct atom *after)
{
	const struct atom *before = after->peer;
	const struct debug_variable *old = variable_info(before), *new = variable_info(after);
	uint64_t align = after->sec->hdr.sh_size == after->size ? after->sec->hdr.sh_addralign : 0;

	if (is_per_cpu(before) != is_per_cpu(after) ||
	    (is_read_only(before) && !is_read_only(after) && !atom_is_init_only(after)))
		return "storage";
	if (before->size != after->size)
		return "size";
	if (old && new && strcmp(old->type, new->type))
		return "type";
	/* Code finds an entry of a BTF_ID_LIST() by its index. */
	if (!strcmp(after->sec->name, BTF_IDS) && before->start != after->start)
		return "position";
	/* Compare with the old section's alignment too: GCC over-aligns large variables in both. */
	if (align > before->sec->hdr.sh_addralign && before->def &&
	    before->def->sym->st_value % align)
		return "alignment";
	return NULL;
}

bool has_changed(struct atom *after)
{
	if (after->kind == ATOM_DATA)
		after->detail = declaration_change(after);
	return after->detail || !same_atom(after->peer, after) ||
	       (atom_is_init_only(after->peer) && !atom_is_init_only(after));
}

/* Treat changed data that can be copied as new, so that the code that uses it counts as changed. */
static void unpair_copyable_data(struct unit *unit)
{
	for_each_atom(after, &unit->after)
		if (after->kind == ATOM_DATA && after->peer && has_changed(after) &&
		    (is_macro_state(after) || is_private_const_table(after)))
			unpair(after);
}

static bool has_unpaired(const struct object *object)
{
	for_each_atom(atom, object)
		if ((atom->kind == ATOM_FUNCTION || atom->kind == ATOM_DATA) && !atom->peer)
			return true;
	return false;
}

/* True if @object has a global name that is missing, static or bound otherwise in @other. */
static bool has_own_public(const struct object *object, const struct object *other)
{
	for (size_t i = 0; i < object->publics.n; i++) {
		const struct atom *atom = map_get(&object->names, object->publics.v[i]);
		const struct atom *twin = map_get(&other->names, object->publics.v[i]);

		if (!twin || !twin->global || twin->weak != atom->weak)
			return true;
	}
	return false;
}

/* The linker would drop a new weak definition if the object already has a strong one. */
static void override_new_weak(struct unit *unit)
{
	for_each_atom(after, &unit->after) {
		const struct definition *def;

		if (!after->weak || (after->peer && after->peer->global))
			continue;
		def = global_definition(unit->shipped, after->name);
		after->overridden = def && ELF64_ST_BIND(def->sym->st_info) == STB_GLOBAL;
	}
}

/* A fix takes an alias from a module so that it is no longer loaded on demand. */
static bool loses_an_alias(const struct unit *unit)
{
	const struct section *old, *new;

	if (!in_module(unit) || !unit->before.image.nsecs || !unit->after.image.nsecs)
		return false;
	old = image_section(&unit->before.image, ".modinfo");
	new = image_section(&unit->after.image, ".modinfo");
	for (const char *entry = NULL; (entry = next_string(old, entry));)
		if (after_prefix(entry, "alias=") &&
		    !(new && memmem(new->data, new->hdr.sh_size, entry, strlen(entry) + 1)))
			return true;
	return false;
}

bool pair_unit(struct unit *unit)
{
	bool differs = false;

	pair_by_name(unit, false);
	pair_by_name(unit, true);
	pair_by_place(unit, true);
	pair_by_place(unit, false);
	unpair_copyable_data(unit);
	override_new_weak(unit);
	for_each_atom(after, &unit->after) {
		if (!after->peer)
			continue;
		after->changed = has_changed(after);
		differs |= after->changed;
	}
	mark_tail_callers(unit);
	compare_unowned(&unit->before, &unit->after, &unit->sections);
	if (loses_an_alias(unit))
		strings_add(&unit->sections, ".modinfo");
	return differs || unit->sections.n || has_unpaired(&unit->before) ||
	       has_unpaired(&unit->after) || has_own_public(&unit->before, &unit->after) ||
	       has_own_public(&unit->after, &unit->before);
}
