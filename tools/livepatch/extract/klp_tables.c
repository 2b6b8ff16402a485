// SPDX-License-Identifier: GPL-2.0
/*
 * The tables are static data, as in a hand-written patch, so that klpctl can read them from the
 * file.
 */
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "extract/bind.h"
#include "extract/collect.h"
#include "extract/emit.h"
#include "extract/klp_tables.h"
#include "extract/pair.h"
#include "extract/sections.h"
#include "extract/shipped.h"

#define WORD		8
#define BUILD_ID_ROOM	32
#define SCHED_TEST	"in_sched_functions"
/* The sizes of the structures in skeleton/skeleton.h. */
#define USE_SIZE	(3 * WORD)
#define INIT_USE_SIZE	(2 * WORD + USE_SIZE)
#define STORE_SIZE	(10 * WORD)
#define SUMMARY_SIZE	(4 * WORD)
#define VARIABLE_SIZE	(10 * WORD)

/* In the order of struct klp_callbacks. */
static const char * const callbacks[] = {
	"pre_patch", "post_patch", "pre_unpatch", "post_unpatch",
};

/* Stores need all but the last. */
#define STORE_CALLBACKS 3

struct emitter {
	const struct plan *plan;
	const struct lifetime *lifetime;
	const struct layout *layout;
	struct maker *maker;
	size_t data, strings;
};

static uint64_t add_table(struct emitter *e, const char *name, int bind, uint64_t size)
{
	uint64_t at = maker_put(e->maker, e->data, NULL, size, WORD);

	maker_define(e->maker, name, ELF64_ST_INFO(bind, STT_OBJECT), e->data, at, size);
	return at;
}

static void set_number(struct emitter *e, uint64_t at, uint64_t value, size_t size)
{
	memcpy(maker_data(e->maker, e->data) + at, &value, size);
}

static uint32_t pointer_type(const struct emitter *e)
{
	return e->plan->tree->config.arch->pointer;
}

static void set_pointer(struct emitter *e, uint64_t at, size_t section, uint64_t offset)
{
	maker_relocate(e->maker, e->data, at, pointer_type(e),
		       maker_section_symbol(e->maker, section), offset);
}

static void set_string(struct emitter *e, uint64_t at, const char *text)
{
	set_pointer(e, at, e->strings, maker_put(e->maker, e->strings, text, strlen(text) + 1, 1));
}

static void set_symbol(struct emitter *e, uint64_t at, const char *name)
{
	maker_relocate(e->maker, e->data, at, pointer_type(e), maker_import(e->maker, name), 0);
}

static bool replaces_in(const struct atom *atom, const char *object)
{
	return atom->action == ACTION_REPLACE && !strcmp(atom->unit->object, object);
}

/* True if the patch replaces SCHED_TEST with the skeleton's; see skeleton/wchan.h. */
static bool extends_sched_text(const struct plan *plan)
{
	for_each_of(struct atom, copy, plan->copies, plan->ncopies)
		if (replaces_in(copy, VMLINUX) && !strcmp(copy->name, SCHED_TEST))
			return false;
	return has_sched_copies(plan);
}

static uint64_t add_funcs(struct emitter *e, const char *object)
{
	AUTO_FREE char *name = format("klpctl_funcs_%s", object);
	const struct plan *plan = e->plan;
	bool sched = !strcmp(object, VMLINUX) && extends_sched_text(plan);
	uint64_t start, at;
	size_t n = 1 + sched;

	for (size_t i = 0; i < plan->ncopies; i++)
		n += replaces_in(plan->copies[i], object);
	start = add_table(e, name, STB_LOCAL, n * e->layout->func_size);
	at = start;
	for (size_t i = 0; i < plan->ncopies; i++) {
		const struct atom *atom = plan->copies[i];

		if (!replaces_in(atom, object))
			continue;
		set_string(e, at, atom->peer->def->name);
		set_pointer(e, at + e->layout->new_func_at, atom->out_section, atom->out_offset);
		set_number(e, at + e->layout->sympos_at,
			   sympos_of(atom->unit->shipped, atom->peer->def), WORD);
		at += e->layout->func_size;
	}
	if (sched) {
		set_string(e, at, SCHED_TEST);
		set_symbol(e, at + e->layout->new_func_at, "klpctl_" SCHED_TEST);
	}
	return start;
}

static void add_object(struct emitter *e, uint64_t at, const char *object)
{
	/* The first callback, pre_patch, also shares the variables. */
	size_t ncallbacks = !!e->lifetime->nvariables;

	if (strcmp(object, VMLINUX))
		set_string(e, at, object);
	set_pointer(e, at + e->layout->funcs_at, e->data, add_funcs(e, object));
	for (size_t i = 0; i < e->plan->nhooks; i++)
		if (!strcmp(e->plan->hooks[i]->unit->object, object))
			ncallbacks = ARRAY_SIZE(callbacks);
	for_each_store(store, e->plan)
		if (!strcmp(store->after->unit->object, object) && ncallbacks < STORE_CALLBACKS)
			ncallbacks = STORE_CALLBACKS;
	for (size_t i = 0; i < ncallbacks; i++) {
		AUTO_FREE char *name = format("klpctl_%s", callbacks[i]);

		set_symbol(e, at + e->layout->callbacks_at + i * WORD, name);
	}
}

/* List also a module that only has new code, or its late relocations would never be applied. */
static void list_objects(const struct plan *plan, struct strings *objects)
{
	for (size_t i = 0; i < plan->ncopies + plan->nhooks; i++) {
		const struct atom *atom = i < plan->ncopies ? plan->copies[i] :
							      plan->hooks[i - plan->ncopies];

		if (!strings_have(objects, atom->unit->object))
			strings_add(objects, atom->unit->object);
	}
	for_each_store(store, plan)
		if (!strings_have(objects, store->after->unit->object))
			strings_add(objects, store->after->unit->object);
	if (extends_sched_text(plan) && !strings_have(objects, VMLINUX))
		strings_add(objects, VMLINUX);
}

/* @summary is the place of the struct klpctl_summary. */
static void add_patch(struct emitter *e, bool replace, uint64_t summary)
{
	AUTO(strings_free) struct strings objects = {};
	uint64_t patch = add_table(e, "klpctl_patch", STB_GLOBAL, e->layout->patch_size), objs;

	list_objects(e->plan, &objects);
	objs = add_table(e, "klpctl_objs", STB_LOCAL, (objects.n + 1) * e->layout->object_size);
	set_number(e, summary + 4, objects.n, 4);
	set_pointer(e, summary + WORD, e->data,
		    add_table(e, "klpctl_spare_object", STB_LOCAL, e->layout->object_size));
	set_symbol(e, patch, "__this_module");
	set_pointer(e, patch + e->layout->objs_at, e->data, objs);
	set_number(e, patch + e->layout->replace_at, replace, 1);
	for (size_t i = 0; i < objects.n; i++)
		add_object(e, objs + i * e->layout->object_size, objects.v[i]);
}

/*
 * Write a struct klpctl_hooks for each unit with callbacks. A unit's hooks are adjacent in the
 * plan.
 */
static void add_hooks(struct emitter *e)
{
	const uint64_t size = (1 + ARRAY_SIZE(callbacks)) * WORD;
	uint64_t at = add_table(e, "klpctl_hooks", STB_GLOBAL, (e->plan->nhooks + 1) * size) - size;
	const struct unit *unit = NULL;

	for (size_t i = 0; i < e->plan->nhooks; i++) {
		const struct atom *hook = e->plan->hooks[i];

		if (hook->unit != unit) {
			unit = hook->unit;
			at += size;
			set_string(e, at, unit->object);
		}
		for (size_t j = 0; j < ARRAY_SIZE(callbacks); j++)
			if (!strcmp(after_prefix(hook->sec->name, CALLBACKS), callbacks[j]))
				emit_ref(e->maker, e->data, at + (1 + j) * WORD, pointer_type(e),
					 unit, hook->refs);
	}
}

/* Write a struct klpctl_constant for each use of a runtime constant. */
static void add_constants(struct emitter *e)
{
	AUTO_FREE const struct atom **entries = NULL;
	uint64_t at;
	size_t n = 0;

	for (size_t i = 0; i < e->plan->ncopies; i++)
		for (size_t j = 0; j < e->plan->copies[i]->nparts; j++)
			if (is_boot_constant(e->plan->copies[i]->parts[j]))
				*APPEND(entries, n) = e->plan->copies[i]->parts[j];
	at = add_table(e, "klpctl_constants", STB_GLOBAL, (n + 1) * 3 * WORD);
	for (size_t i = 0; i < n; i++, at += 3 * WORD) {
		const struct atom *entry = entries[i];

		emit_ref(e->maker, e->data, at, pointer_type(e), entry->unit, &entry->refs[0]);
		emit_ref(e->maker, e->data, at + WORD, pointer_type(e), entry->unit,
			 &entry->refs[1]);
		set_number(e, at + 2 * WORD, after_prefix(entry->sec->name, BOOT_SHIFTS) ? 1 :
			   after_prefix(entry->sec->name, BOOT_MASKS) ? 4 : WORD, WORD);
	}
}

static void set_use(struct emitter *e, uint64_t at, const struct atom *part, const struct ref *ref)
{
	set_pointer(e, at, part->out_section, part->out_offset + ref->at);
	set_number(e, at + WORD, ref->addend, WORD);
	set_number(e, at + 2 * WORD, ref->type, 4);
	set_number(e, at + 2 * WORD + 4, relocation_of(e->plan->tree->config.arch, ref->type)->size,
		   4);
}

/* Write a struct klpctl_use for each use of @var. Returns the offset of the first. */
static uint64_t add_uses(struct emitter *e, const struct variable *var)
{
	uint64_t start = maker_put(e->maker, e->data, NULL, var->nuses * USE_SIZE, WORD);

	for (size_t i = 0; i < var->nuses; i++)
		set_use(e, start + i * USE_SIZE, var->uses[i].part, var->uses[i].ref);
	return start;
}

static void add_variable(struct emitter *e, uint64_t at, const struct variable *var)
{
	set_string(e, at, var->object);
	set_string(e, at + WORD, var->file);
	set_string(e, at + 2 * WORD, var->name);
	set_number(e, at + 3 * WORD, var->kind, 4);
	set_number(e, at + 4 * WORD, var->signature, WORD);
	if (!var->atom)
		return;
	set_number(e, at + 3 * WORD + 4, var->atom->global, 4);
	set_pointer(e, at + 5 * WORD, var->atom->out_section, var->atom->out_offset);
	set_pointer(e, at + 6 * WORD, var->atom->out_section, var->atom->out_offset);
	set_pointer(e, at + 7 * WORD, e->data, add_uses(e, var));
	set_number(e, at + 8 * WORD, var->nuses, WORD);
}

static void add_variables(struct emitter *e)
{
	const struct lifetime *lifetime = e->lifetime;
	uint64_t at = add_table(e, "klpctl_variables", STB_GLOBAL,
				(lifetime->nvariables + 1) * VARIABLE_SIZE);

	for (size_t i = 0; i < lifetime->nvariables; i++)
		add_variable(e, at + i * VARIABLE_SIZE, &lifetime->variables[i]);
}

static void set_value(struct emitter *e, uint64_t at, const struct store *store,
		      const struct ref *pointer, uint64_t number)
{
	if (pointer->to)
		emit_ref(e->maker, e->data, at, pointer_type(e), store->after->unit, pointer);
	else
		set_number(e, at, number, WORD);
}

static void add_stores(struct emitter *e)
{
	uint64_t at =
		add_table(e, "klpctl_stores", STB_GLOBAL, (e->plan->nstores + 1) * STORE_SIZE);

	for_each_store(store, e->plan) {
		const struct unit *unit = store->before->unit;
		AUTO_FREE char *name = stem_of(store->before->name);
		struct ref where = { .dest = { NULL, unit->shipped, store->before->def,
					       store->member.offset } };

		set_string(e, at, unit->object);
		set_string(e, at + WORD, name);
		if (store->kind == STORE_VARIABLE)
			emit_ref(e->maker, e->data, at + 2 * WORD, pointer_type(e), unit, &where);
		set_value(e, at + 3 * WORD, store, &store->old, store->old_number);
		set_value(e, at + 4 * WORD, store, &store->new, store->new_number);
		set_number(e, at + 5 * WORD, store->kind, 1);
		set_number(e, at + 5 * WORD + 1, store->member.size, 1);
		set_number(e, at + 5 * WORD + 2, !is_writable(store->before), 1);
		at += STORE_SIZE;
	}
}

static void add_init_uses(struct emitter *e)
{
	AUTO_FREE struct variable_use *uses = NULL;
	uint64_t at;
	size_t n = 0;

	for_each_of(struct atom, copy, e->plan->copies, e->plan->ncopies)
		for_each_of(struct atom, part, copy->parts, copy->nparts)
			for_each_ref(ref, part)
				if (is_to_module_init(ref))
					*APPEND(uses, n) = (struct variable_use){ part, ref };
	at = add_table(e, "klpctl_init_uses", STB_GLOBAL, (n + 1) * INIT_USE_SIZE);
	for (size_t i = 0; i < n; i++, at += INIT_USE_SIZE) {
		set_string(e, at, uses[i].part->unit->object);
		set_string(e, at + WORD, uses[i].ref->dest.def->name);
		set_use(e, at + 2 * WORD, uses[i].part, uses[i].ref);
	}
}

static uint64_t add_summary(struct emitter *e, bool replace)
{
	uint64_t at = add_table(e, "klpctl_summary", STB_GLOBAL, SUMMARY_SIZE);
	size_t sched = has_sched_copies(e->plan) ? maker_section(e->maker, SCHED_TEXT, 0) : 0;

	set_number(e, at, !!e->lifetime->resident_for, 1);
	set_number(e, at + 1, e->lifetime->has_constants, 1);
	set_number(e, at + 2, e->lifetime->has_variables, 1);
	set_number(e, at + 3, replace, 1);
	if (sched) {
		set_pointer(e, at + 2 * WORD, sched, 0);
		set_pointer(e, at + 3 * WORD, sched, maker_put(e->maker, sched, NULL, 0, 1));
	}
	return at;
}

/* Write the build ID of vmlinux as a length byte followed by the ID. */
static void add_build_id(struct emitter *e)
{
	const char *hex = kernel_target(e->plan->kernel, VMLINUX)->image.build_id ?: "";
	uint64_t at = add_table(e, "klpctl_build_id", STB_GLOBAL, BUILD_ID_ROOM);
	unsigned char *id = (unsigned char *)maker_data(e->maker, e->data) + at;

	while (sscanf(hex + 2 * id[0], "%2hhx", &id[id[0] + 1]) == 1)
		id[0]++;
}

void emit_klp_tables(const struct plan *plan, const struct lifetime *lifetime,
		     const struct layout *layout, bool replace, struct maker *maker)
{
	struct emitter e = { plan, lifetime, layout, maker };
	uint64_t summary;

	e.data = maker_section(maker, ".data", SHF_ALLOC | SHF_WRITE);
	e.strings = maker_section(maker, ".rodata", SHF_ALLOC);
	add_hooks(&e);
	add_constants(&e);
	add_variables(&e);
	add_stores(&e);
	add_init_uses(&e);
	summary = add_summary(&e, replace);
	add_build_id(&e);
	/*
	 * The klp_patch comes last. Code that walks the other tables may point just outside them,
	 * and elf/tables.c must not take that for a use of the klp_patch.
	 */
	add_patch(&e, replace, summary);
}
