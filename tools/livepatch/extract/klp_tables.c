// SPDX-License-Identifier: GPL-2.0
/* They are plain data, as in a hand-written patch, so that klpctl can read them from the file. */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "extract/collect.h"
#include "extract/emit.h"
#include "extract/klp_tables.h"
#include "extract/sections.h"
#include "extract/shipped.h"

#define WORD		8
#define BUILD_ID_ROOM	32

/* In the order of struct klp_callbacks. */
static const char * const callbacks[] = {
	"pre_patch", "post_patch", "pre_unpatch", "post_unpatch",
};

struct registry {
	const struct plan *plan;
	const struct layout *layout;
	struct maker *maker;
	size_t data, strings;
};

static uint64_t add_table(struct registry *r, const char *name, int bind, uint64_t size)
{
	uint64_t at = maker_put(r->maker, r->data, NULL, size, WORD);

	maker_define(r->maker, name, ELF64_ST_INFO(bind, STT_OBJECT), r->data, at, size);
	return at;
}

static void set_number(struct registry *r, uint64_t at, uint64_t value, size_t size)
{
	memcpy(maker_data(r->maker, r->data) + at, &value, size);
}

static uint32_t pointer_type(const struct registry *r)
{
	return r->plan->tree->config.arch->pointer;
}

static void set_pointer(struct registry *r, uint64_t at, size_t section, uint64_t offset)
{
	maker_relocate(r->maker, r->data, at, pointer_type(r),
		       maker_section_symbol(r->maker, section), offset);
}

static void set_string(struct registry *r, uint64_t at, const char *text)
{
	set_pointer(r, at, r->strings, maker_put(r->maker, r->strings, text, strlen(text) + 1, 1));
}

static void set_symbol(struct registry *r, uint64_t at, const char *name)
{
	maker_relocate(r->maker, r->data, at, pointer_type(r), maker_import(r->maker, name), 0);
}

static bool replaces_in(const struct atom *atom, const char *object)
{
	return atom->action == ACTION_REPLACE && !strcmp(atom->unit->object, object);
}

static uint64_t add_funcs(struct registry *r, const char *object)
{
	AUTO_FREE char *name = format("klpctl_funcs_%s", object);
	const struct plan *plan = r->plan;
	uint64_t start, at;
	size_t n = 1;

	for (size_t i = 0; i < plan->ncopies; i++)
		n += replaces_in(plan->copies[i], object);
	start = add_table(r, name, STB_LOCAL, n * r->layout->func_size);
	at = start;
	for (size_t i = 0; i < plan->ncopies; i++) {
		const struct atom *atom = plan->copies[i];

		if (!replaces_in(atom, object))
			continue;
		set_string(r, at, atom->twin->def->name);
		set_pointer(r, at + r->layout->new_func_at, atom->out_section, atom->out_offset);
		set_number(r, at + r->layout->sympos_at,
			   sympos_of(atom->unit->shipped, atom->twin->def), WORD);
		at += r->layout->func_size;
	}
	return start;
}

static void add_object(struct registry *r, uint64_t at, const char *object)
{
	bool hooked = false;

	if (strcmp(object, VMLINUX))
		set_string(r, at, object);
	set_pointer(r, at + r->layout->funcs_at, r->data, add_funcs(r, object));
	for (size_t i = 0; i < r->plan->nhooks; i++)
		hooked |= !strcmp(r->plan->hooks[i]->unit->object, object);
	for (size_t i = 0; hooked && i < ARRAY_SIZE(callbacks); i++) {
		AUTO_FREE char *name = format("klpctl_%s", callbacks[i]);

		set_symbol(r, at + r->layout->callbacks_at + i * WORD, name);
	}
}

/* A module that only has new code is listed too, or that would never get its symbols. */
static void list_objects(const struct plan *plan, struct strings *objects)
{
	for (size_t i = 0; i < plan->ncopies + plan->nhooks; i++) {
		const struct atom *atom = i < plan->ncopies ? plan->copies[i] :
							      plan->hooks[i - plan->ncopies];

		if (!strings_have(objects, atom->unit->object))
			strings_add(objects, atom->unit->object);
	}
}

static void add_patch(struct registry *r, bool replace)
{
	AUTO(strings_free) struct strings objects = {};
	uint64_t patch = add_table(r, "klpctl_patch", STB_GLOBAL, r->layout->patch_size), objs;

	list_objects(r->plan, &objects);
	objs = add_table(r, "klpctl_objs", STB_LOCAL, (objects.n + 1) * r->layout->object_size);
	set_symbol(r, patch, "__this_module");
	set_pointer(r, patch + r->layout->objs_at, r->data, objs);
	set_number(r, patch + r->layout->replace_at, replace, 1);
	for (size_t i = 0; i < objects.n; i++)
		add_object(r, objs + i * r->layout->object_size, objects.v[i]);
}

/* A struct klpctl_hooks for each unit that has any. Its hooks are next to each other. */
static void add_hooks(struct registry *r)
{
	const uint64_t size = (1 + ARRAY_SIZE(callbacks)) * WORD;
	uint64_t at = add_table(r, "klpctl_hooks", STB_GLOBAL, (r->plan->nhooks + 1) * size) - size;
	const struct unit *unit = NULL;

	for (size_t i = 0; i < r->plan->nhooks; i++) {
		const struct atom *hook = r->plan->hooks[i];

		if (hook->unit != unit) {
			unit = hook->unit;
			at += size;
			set_string(r, at, unit->object);
		}
		for (size_t j = 0; j < ARRAY_SIZE(callbacks); j++)
			if (!strcmp(after_prefix(hook->sec->name, CALLBACKS), callbacks[j]))
				emit_ref(r->maker, r->data, at + (1 + j) * WORD, pointer_type(r),
					 unit, hook->refs);
	}
}

/* A struct klpctl_constant for each. */
static void add_constants(struct registry *r)
{
	AUTO_FREE const struct atom **entries = NULL;
	uint64_t at;
	size_t n = 0;

	for (size_t i = 0; i < r->plan->ncopies; i++)
		for (size_t j = 0; j < r->plan->copies[i]->nparts; j++)
			if (is_boot_constant(r->plan->copies[i]->parts[j]))
				*APPEND(entries, n) = r->plan->copies[i]->parts[j];
	at = add_table(r, "klpctl_constants", STB_GLOBAL, (n + 1) * 3 * WORD);
	for (size_t i = 0; i < n; i++, at += 3 * WORD) {
		const struct atom *entry = entries[i];

		emit_ref(r->maker, r->data, at, pointer_type(r), entry->unit, &entry->refs[0]);
		emit_ref(r->maker, r->data, at + WORD, pointer_type(r), entry->unit,
			 &entry->refs[1]);
		set_number(r, at + 2 * WORD, after_prefix(entry->sec->name, BOOT_SHIFTS) ? 1 :
			   after_prefix(entry->sec->name, BOOT_MASKS) ? 4 : WORD, WORD);
	}
}

/* Its length, then its bytes. */
static void add_build_id(struct registry *r)
{
	const char *hex = kernel_target(r->plan->kernel, VMLINUX)->image.build_id ?: "";
	uint64_t at = add_table(r, "klpctl_build_id", STB_GLOBAL, BUILD_ID_ROOM);
	unsigned char *id = (unsigned char *)maker_data(r->maker, r->data) + at;

	while (sscanf(hex + 2 * id[0], "%2hhx", &id[id[0] + 1]) == 1)
		id[0]++;
}

void emit_registry(const struct plan *plan, const struct layout *layout, bool replace,
		   struct maker *maker)
{
	struct registry r = { plan, layout, maker };

	r.data = maker_section(maker, ".data", SHF_ALLOC | SHF_WRITE);
	r.strings = maker_section(maker, ".rodata", SHF_ALLOC);
	add_hooks(&r);
	add_constants(&r);
	add_build_id(&r);
	/* Last: code that walks those may point just outside them, and must not seem to use it. */
	add_patch(&r, replace);
}
