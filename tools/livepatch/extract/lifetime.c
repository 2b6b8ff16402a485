// SPDX-License-Identifier: GPL-2.0
/*
 * Nothing here tries to prove that a pointer is not stored: whatever has its address taken is
 * assumed to outlive the patch.
 *
 * Two patches share a variable if its name and its signature are equal. The signature covers the
 * variable's type and initial value, and all the copies that this value leads to. Otherwise a later
 * patch could take over a table or a timer that points to an earlier version of its own function.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "debug/added_types.h"
#include "extract/lifetime.h"
#include "extract/pair.h"
#include "extract/sections.h"
#include "extract/shipped.h"

/* The parameters of the 64-bit FNV-1a hash. */
#define HASH_START	0xcbf29ce484222325
#define HASH_PRIME	0x100000001b3

struct signer {
	uint64_t hash;
	struct map seen;	/* maps the address of an atom to its number, from 1 */
	size_t nseen;
};

struct type_search {
	const struct plan *plan;
	const struct unit *unit;
	struct lifetime *lifetime;
};

static void hash_bytes(struct signer *s, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		s->hash = (s->hash ^ ((const uint8_t *)data)[i]) * HASH_PRIME;
}

static void hash_text(struct signer *s, const char *text)
{
	hash_bytes(s, text, strlen(text) + 1);
}

static void hash_number(struct signer *s, uint64_t number)
{
	hash_bytes(s, &number, sizeof(number));
}

static void hash_copy(struct signer *s, const struct atom *copy);

static void hash_ref(struct signer *s, const struct ref *ref)
{
	const struct destination *dest = &ref->dest;

	hash_number(s, ref->at);
	hash_number(s, ref->type);
	hash_number(s, ref->addend + dest->offset);
	if (dest->copy) {
		hash_number(s, dest->copy->rank);
		hash_copy(s, dest->copy->owner);
	} else if (dest->def) {
		hash_text(s, dest->target->image.name);
		hash_text(s, dest->def->name);
		hash_number(s, sympos_of(dest->target, dest->def));
	}
}

/* Table entries and the state of macros are left out, because they hold line numbers. */
static void hash_copy(struct signer *s, const struct atom *copy)
{
	AUTO_FREE char *key = format("%p", copy);
	void **number = map_slot(&s->seen, key);

	hash_number(s, (uintptr_t)*number);
	if (*number || is_macro_state(copy))
		return;
	s->nseen++;
	*number = (void *)s->nseen;
	for_each_of(struct atom, part, copy->parts, copy->nparts) {
		if (part->kind == ATOM_ENTRY)
			continue;
		hash_number(s, part->size);
		if (part->data)
			hash_bytes(s, part->data, part->size);
		for_each_ref(ref, part)
			hash_ref(s, ref);
	}
}

static bool has_stem(const struct atom *atom, const char *stem)
{
	AUTO_FREE char *own = stem_of(atom->name);

	return !strcmp(own, stem);
}

/*
 * The signature covers the code that uses the variable in two cases. If several statics have one
 * name, only that code tells them apart. And DO_ONCE()'s flag says that exactly that code has run.
 */
static uint64_t signature_of(const struct variable *var)
{
	const struct debug_variable *info = variable_info(var->atom);
	bool by_use = strchr(var->name, '#') || has_stem(var->atom, "___done");
	struct signer s = { HASH_START };

	hash_text(&s, info ? info->type : "");
	hash_number(&s, is_per_cpu(var->atom));
	hash_number(&s, is_lasting_constant(var->atom));
	hash_copy(&s, var->atom);
	for (size_t i = 0; by_use && i < var->nuses; i++) {
		hash_copy(&s, var->uses[i].part->owner);
		hash_number(&s, var->uses[i].ref->at);
	}
	map_free(&s.seen);
	return s.hash;
}

bool is_lasting_constant(const struct atom *part)
{
	return part->owner->kind != ATOM_FUNCTION &&
	       !strcmp(section_of_copy(part->sec->name), ".rodata");
}

/*
 * True for writable data that the kernel may keep a pointer to. Of the state of macros, that is
 * only a lock's class key, which is empty without lockdep.
 */
static bool is_lasting_variable(const struct atom *copy)
{
	if (copy->kind == ATOM_FUNCTION || is_lasting_constant(copy))
		return false;
	return !is_macro_state(copy) || (has_stem(copy, "__key") && copy->size);
}

/* Return a function of the patch whose address @copy takes, or NULL. */
static const struct atom *function_pointed_to(const struct atom *copy)
{
	for_each_of(struct atom, part, copy->parts, copy->nparts)
		for_each_ref(ref, part)
			if (part->kind != ATOM_ENTRY && ref->named && !ref->branch &&
			    ref->dest.copy && ref->dest.copy->kind == ATOM_FUNCTION)
				return ref->dest.copy;
	return NULL;
}

/* Return a static key of the patch that @copy tests, or NULL. */
static const struct atom *own_key_of(const struct atom *copy)
{
	for_each_of(struct atom, part, copy->parts, copy->nparts)
		for_each_ref(ref, part)
			if (part->kind == ATOM_ENTRY && ref->dest.copy &&
			    ref->dest.copy->kind == ATOM_DATA && is_writable(ref->dest.copy))
				return ref->dest.copy;
	return NULL;
}

/* Return what makes the module resident because of @copy; or NULL. */
static const struct atom *resident_for(const struct plan *plan, const struct lifetime *lifetime,
				       const struct atom *copy)
{
	/* Lockdep takes a static lock or key only within vmlinux or a module. */
	if (is_lasting_variable(copy) && config_has(&plan->tree->config, "LOCKDEP"))
		return copy;
	/* The loader must find a module's own keys in its data, so that cannot be taken from it. */
	return function_pointed_to(copy) ?: lifetime->has_variables ? own_key_of(copy) : NULL;
}

/*
 * A table of labels belongs to this patch's copy of its function. DO_ONCE()'s static key cannot be
 * shared, and need not be: it only saves the test of ___done, which is shared.
 */
static bool is_shared(const struct atom *copy)
{
	if (copy->kind != ATOM_DATA || is_macro_state(copy) || has_stem(copy, "___once_key"))
		return false;
	for_each_ref(ref, copy)
		if (ref->dest.copy && is_code(ref->dest.copy) && !ref->named)
			return false;
	return true;
}

/* True for a table of numbers and strings, of which each patch may have its own version. */
static bool is_plain_constant(const struct atom *copy)
{
	for_each_ref(ref, copy)
		if (ref->to->kind != ATOM_LITERAL)
			return false;
	return is_lasting_constant(copy);
}

/* The loader reads table entries and alternatives, and copies per-CPU data, before init runs. */
static bool can_be_rewritten(const struct atom *part)
{
	return part->kind != ATOM_ENTRY && !part->replacement && !is_per_cpu(part);
}

static void find_uses(const struct plan *plan, struct variable *var)
{
	for_each_of(struct atom, copy, plan->copies, plan->ncopies) {
		for_each_of(struct atom, part, copy->parts, copy->nparts) {
			for_each_ref(ref, part) {
				if (ref->dest.copy != var->atom || copy == var->atom ||
				    part->dropped)
					continue;
				if (!can_be_rewritten(part))
					var->kind = SHARED_IMMOVABLE;
				else
					*APPEND(var->uses, var->nuses) =
						(struct variable_use){ part, ref };
			}
		}
	}
}

static void add_variable(const struct plan *plan, struct lifetime *lifetime,
			 const struct atom *copy)
{
	const struct debug_variable *info = variable_info(copy);
	AUTO_FREE char *stem = stem_of(copy->name);
	struct variable *var = APPEND(lifetime->variables, lifetime->nvariables);

	*var = (struct variable){
		.atom = copy,
		.object = copy->unit->object,
		.file = copy->unit->source,
		.name = info && info->scope ? format("%s::%s", info->scope, stem) :
					      format("%s", stem),
		.kind = is_plain_constant(copy) ? SHARED_CONSTANT : SHARED_VARIABLE,
	};
	find_uses(plan, var);
}

static bool has_name(const struct variable *var, const char *object, const char *file,
		     const char *name)
{
	return !strcmp(var->name, name) && !strcmp(var->file, file) && !strcmp(var->object, object);
}

/* Number the variables that have the same name, and compute each signature. */
static void sign_variables(struct lifetime *lifetime)
{
	struct variable *end = lifetime->variables + lifetime->nvariables;

	for (struct variable *var = lifetime->variables; var < end; var++) {
		AUTO_FREE char *name = format("%s", var->name);
		size_t count = 0, number = 0;

		for (struct variable *other = var; other < end; other++)
			count += has_name(other, var->object, var->file, name);
		for (struct variable *other = var; count > 1 && other < end; other++) {
			if (!has_name(other, var->object, var->file, name))
				continue;
			free(other->name);
			other->name = format("%s#%zu", name, ++number);
		}
		var->signature = signature_of(var);
	}
}

/*
 * Each patch runs its own callbacks. One that sets a variable up, or frees what it points to, would
 * do so under the other patch. So a variable that a callback can reach is not shared.
 */
static void exclude_used_by_callbacks(const struct plan *plan, struct lifetime *lifetime)
{
	struct signer reached = {};

	for_each_of(struct atom, hook, plan->hooks, plan->nhooks)
		hash_copy(&reached, hook);
	for (size_t i = 0; i < lifetime->nvariables; i++) {
		struct variable *var = &lifetime->variables[i];
		AUTO_FREE char *key = format("%p", var->atom);

		if (map_get(&reached.seen, key) && !is_lasting_constant(var->atom))
			var->kind = SHARED_IMMOVABLE;
	}
	map_free(&reached.seen);
}

static bool is_changed_file(const struct plan *plan, const char *base_name)
{
	for (size_t i = 0; i < plan->series->n; i++)
		if (!strcmp(base_name, basename(plan->series->changes[i].path)))
			return true;
	return false;
}

static void add_type(void *context, const char *file, const char *name, const char *layout)
{
	const struct type_search *search = context;
	struct lifetime *lifetime = search->lifetime;
	const char *object = search->unit->object;
	struct signer s = { HASH_START };

	file = basename(file);
	if (!is_changed_file(search->plan, file))
		return;
	for (size_t i = 0; i < lifetime->nvariables; i++)
		if (has_name(&lifetime->variables[i], object, file, name))
			return;
	hash_text(&s, layout);
	*APPEND(lifetime->variables, lifetime->nvariables) = (struct variable){
		NULL, object, file, format("%s", name), SHARED_TYPE, s.hash,
	};
}

void find_lifetime(const struct plan *plan, struct lifetime *lifetime)
{
	for_each_of(struct atom, copy, plan->copies, plan->ncopies) {
		lifetime->has_constants |= is_lasting_constant(copy);
		lifetime->has_variables |= is_lasting_variable(copy);
		if (is_shared(copy))
			add_variable(plan, lifetime, copy);
	}
	for_each_of(struct atom, copy, plan->copies, plan->ncopies)
		if (!lifetime->resident_for)
			lifetime->resident_for = resident_for(plan, lifetime, copy);
	for_each_store(store, plan)
		if (store->new.dest.copy && is_code(store->new.dest.copy))
			lifetime->resident_for = lifetime->resident_for ?: store->new.dest.copy;
	sign_variables(lifetime);
	exclude_used_by_callbacks(plan, lifetime);
	/* A shared variable may lead to an earlier patch's objects, of a type that it added. */
	for_each_unit(unit, plan)
		if (lifetime->resident_for || lifetime->has_variables)
			describe_added_types(unit->debug_before, unit->debug_after, add_type,
					     &(struct type_search){ plan, unit, lifetime });
}

void lifetime_free(struct lifetime *lifetime)
{
	for (size_t i = 0; i < lifetime->nvariables; i++) {
		free(lifetime->variables[i].name);
		free(lifetime->variables[i].uses);
	}
	free(lifetime->variables);
}
