// SPDX-License-Identifier: GPL-2.0
/*
 * Units may give one name to different types, so a type passes if any of the kernel's types of that
 * name has its layout. Enumerators are compared one by one. A type that the kernel lacks passes:
 * none of the kernel's code uses it.
 */
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <inttypes.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "debug/btf.h"
#include "debug/type_text.h"

/* A structure or union, or the enumerator @index of an enumeration. */
struct entry {
	const struct btf *btf;
	const struct btf_type *type;
	unsigned int index;
	struct entry *next;	/* with the same key */
};

/* The types of vmlinux, or those that one module adds. */
struct index {
	struct btf *btf;	/* NULL if it cannot be read */
	struct map entries;	/* by "struct foo", a typedef's name, or "enum foo's BAR" */
};

struct kernel_types {
	struct index vmlinux;
	const struct strings *modules;
	const struct map *files;
	pthread_mutex_t lock;	/* protects @of_modules */
	struct map of_modules;
};

static const char *name_at(const struct btf *btf, uint32_t offset)
{
	return btf__name_by_offset(btf, offset) ?: "";
}

/* Return the type @id without typedefs and qualifiers; or NULL. */
static const struct btf_type *bare_type(const struct btf *btf, uint32_t id)
{
	int bare = btf__resolve_type(btf, id);

	return bare < 0 ? NULL : btf__type_by_id(btf, bare);
}

static char *key_of_enumerator(const char *tag, const char *name)
{
	return format("enum %s%s%s", tag, *tag ? "'s " : "value ", name);
}

/* Frees @key. */
static void add_entry(struct index *index, char *key, const struct btf_type *type, unsigned int i)
{
	struct entry *entry = xzalloc(sizeof(*entry));
	void **slot = map_slot(&index->entries, key);

	*entry = (struct entry){ index->btf, type, i, *slot };
	*slot = entry;
	free(key);
}

static void add_type(struct index *index, const struct btf_type *type)
{
	const char *name = name_at(index->btf, type->name_off);
	const struct btf_type *named = btf_is_typedef(type) ? bare_type(index->btf, type->type) :
							      NULL;

	if (btf_is_composite(type) && *name)
		add_entry(index, format("%s %s", btf_is_union(type) ? "union" : "struct", name),
			  type, 0);
	if (named && btf_is_composite(named) && !named->name_off)
		add_entry(index, format("%s", name), named, 0);
	for (unsigned int i = 0; btf_is_any_enum(type) && i < btf_vlen(type); i++) {
		uint32_t offset = btf_is_enum(type) ? btf_enum(type)[i].name_off :
						      btf_enum64(type)[i].name_off;

		add_entry(index, key_of_enumerator(name, name_at(index->btf, offset)), type, i);
	}
}

static void read_index(struct index *index, const char *path, struct btf *base)
{
	index->btf = btf__parse_elf_split(path, base);
	if (libbpf_get_error(index->btf))
		index->btf = NULL;
	for (uint32_t id = base ? btf__type_cnt(base) : 1;
	     index->btf && id < btf__type_cnt(index->btf); id++)
		add_type(index, btf__type_by_id(index->btf, id));
}

int kernel_types_open(struct kernel_types **result, const char *vmlinux,
		      const struct strings *modules, const struct map *files)
{
	struct kernel_types *types = xzalloc(sizeof(*types));

	*types = (struct kernel_types){ {}, modules, files, PTHREAD_MUTEX_INITIALIZER };
	*result = types;
	libbpf_set_print(NULL);
	read_index(&types->vmlinux, vmlinux, NULL);
	return types->vmlinux.btf ? ST_OK : fail(ST_BAD_FILE, "%s: cannot read its BTF", vmlinux);
}

static const struct index *index_of(struct kernel_types *types, const char *object)
{
	struct index **slot, *index;

	if (!strcmp(object, VMLINUX))
		return &types->vmlinux;
	pthread_mutex_lock(&types->lock);
	slot = (struct index **)map_slot(&types->of_modules, object);
	if (!*slot) {
		*slot = xzalloc(sizeof(**slot));
		read_index(*slot, map_get(types->files, object), types->vmlinux.btf);
	}
	index = *slot;
	pthread_mutex_unlock(&types->lock);
	return index;
}

static char *compare_members(const struct btf *btf, const struct btf_type *type, Dwarf_Die *die);

/* A member's type with a tag is compared by itself, so only its size matters here. */
static char *compare_member_types(const struct btf *btf, uint32_t id, Dwarf_Die *member)
{
	const struct btf_type *theirs = bare_type(btf, id);
	const char *name = dwarf_diename(member) ?: "", *alias;
	Dwarf_Die ours = *member;
	Dwarf_Word size;

	if (!bare_type_of(&ours, &ours, &alias) || dwarf_aggregate_size(&ours, &size))
		size = 0;
	if (btf__resolve_size(btf, id) != (int64_t)size)
		return format("member '%s' has another size", name);
	while (theirs && btf_is_array(theirs) && dwarf_tag(&ours) == DW_TAG_array_type) {
		/* BTF has one array for all the dimensions, or one for each. */
		for (int i = 0; theirs && btf_is_array(theirs) && i < 8; i++)
			theirs = bare_type(btf, btf_array(theirs)->type);
		while (dwarf_tag(&ours) == DW_TAG_array_type && bare_type_of(&ours, &ours, &alias))
			;
	}
	if (!is_aggregate(&ours) || dwarf_diename(&ours))
		return NULL;
	return theirs && btf_is_composite(theirs) ? compare_members(btf, theirs, &ours) :
						    format("member '%s' has another type", name);
}

static char *compare_members(const struct btf *btf, const struct btf_type *type, Dwarf_Die *die)
{
	const struct btf_member *theirs = btf_members(type);
	unsigned int i = 0, n = btf_vlen(type);

	for (Dwarf_Die member = {}; next_child(die, &member);) {
		const char *name = dwarf_diename(&member) ?: "";
		char *problem;

		if (dwarf_tag(&member) != DW_TAG_member)
			continue;
		if (i == n)
			return format("the kernel's has no member '%s'", name);
		if (strcmp(name, name_at(btf, theirs[i].name_off)))
			return format("the kernel's has member '%s' in place of '%s'",
				      name_at(btf, theirs[i].name_off), name);
		if (btf_member_bit_offset(type, i) != member_position(&member) ||
		    btf_member_bitfield_size(type, i) != die_number(&member, DW_AT_bit_size, 0))
			return format("member '%s' is in another place", name);
		problem = compare_member_types(btf, theirs[i++].type, &member);
		if (problem)
			return problem;
	}
	if (i < n)
		return format("the kernel's also has member '%s'", name_at(btf, theirs[i].name_off));
	return (int)type->size == dwarf_bytesize(die) ? NULL : format("it has another size");
}

static char *compare_entry(const struct entry *entry, Dwarf_Die *die)
{
	const struct btf_type *type = entry->type;
	uint64_t value = die_number(die, DW_AT_const_value, 0);

	if (btf_is_composite(type))
		return compare_members(entry->btf, type, die);
	if (btf_is_enum(type) ? (uint32_t)btf_enum(type)[entry->index].val == (uint32_t)value :
				btf_enum64_value(&btf_enum64(type)[entry->index]) == value)
		return NULL;
	return format("it has another value");
}

struct check {
	struct kernel_types *types;
	const struct index *own;
	struct map done;	/* the keys that were checked */
	bool everywhere;	/* look in all modules for what @own and vmlinux lack */
};

/* Returns true if an entry for @key matches @die. Otherwise @problem says why the first does not. */
static bool has_match(const struct index *index, const char *key, Dwarf_Die *die, char **problem)
{
	for (const struct entry *entry = map_get(&index->entries, key); entry; entry = entry->next) {
		char *difference = compare_entry(entry, die);

		if (!difference)
			return true;
		if (*problem)
			free(difference);
		else
			*problem = difference;
	}
	return false;
}

static char *check_one(struct check *check, const char *key, Dwarf_Die *die)
{
	const struct strings *modules = check->types->modules;
	void **done = map_slot(&check->done, key);
	AUTO_FREE char *problem = NULL;

	if (*done)
		return NULL;
	*done = check;
	if (has_match(check->own, key, die, &problem) ||
	    has_match(&check->types->vmlinux, key, die, &problem))
		return NULL;
	for (size_t i = 0, n = check->everywhere && !problem ? modules->n : 0; i < n; i++)
		if (has_match(index_of(check->types, modules->v[i]), key, die, &problem))
			return NULL;
	return problem ? format("%s is not as in the kernel: %s", key, problem) : NULL;
}

static char *check_enumerators(struct check *check, Dwarf_Die *type)
{
	char *problem = NULL;

	for (Dwarf_Die die = {}; !problem && next_child(type, &die);) {
		AUTO_FREE char *key = key_of_enumerator(dwarf_diename(type) ?: "",
							dwarf_diename(&die) ?: "");

		problem = check_one(check, key, &die);
	}
	return problem;
}

static char *check_types(struct check *check, const struct debug *debug)
{
	char *problem = NULL;

	for (size_t i = 0; debug && !problem && i < debug->ntypes; i++) {
		struct type_record *record = debug->types[i];

		problem = is_aggregate(&record->die) ? check_one(check, record->name, &record->die) :
						       check_enumerators(check, &record->die);
	}
	return problem;
}

char *compare_with_kernel(struct kernel_types *types, const char *object,
			  const struct debug *before, const struct debug *after)
{
	struct check check = { types, index_of(types, object) };
	char *problem = check.own->btf ? check_types(&check, before) :
					 format("the BTF of %s cannot be read", object);

	/* The unit did not use these, so its own object may not know them. */
	check.everywhere = true;
	problem = problem ?: check_types(&check, after);
	map_free(&check.done);
	return problem;
}
