// SPDX-License-Identifier: GPL-2.0
/*
 * Working out each patch's effect from the patches above it and from the modules that it patches.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "elf/carriers.h"
#include "loaded/effect.h"
#include "loaded/sysfs.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/symbols.h"

const char * const effect_names[NR_EFFECTS] = {
	[EFFECT_OFF] = "off",
	[EFFECT_STALE] = "stale",
	[EFFECT_UNBOUND] = "unbound",
	[EFFECT_OVERRIDDEN] = "overridden",
	[EFFECT_IN_TRANSITION] = "in-transition",
	[EFFECT_ON_LOAD] = "on-load",
	[EFFECT_FULL] = "in-effect",
};

static const char *linked_id(const struct patch *patch, const char *object)
{
	AUTO_FREE char *prefix = format("%s=", object);

	for (size_t i = 0; i < patch->linked.n; i++)
		if (after_prefix(patch->linked.v[i], prefix))
			return after_prefix(patch->linked.v[i], prefix);
	return NULL;
}

static bool is_other_file(const char *path, const char *id)
{
	AUTO_FREE char *found = id ? module_file_id(path) : NULL;

	return found && strcmp(found, id);
}

static enum effect loaded_object_effect(const struct patch *patch, const struct object *object,
					char **why)
{
	AUTO_FREE char *stale = format("%s/stale", object->name);
	AUTO_FREE char *found = loaded_build_id(object->name);
	const char *id = linked_id(patch, object->name);

	/* Compare the build IDs here too, because stock applies a patch to any build. */
	if (patch_number(patch->name, stale) == 1 || (id && found && strcmp(id, found))) {
		*why = format("it is for another build of %s than the running one", object->name);
		return EFFECT_STALE;
	}
	if (object->patched == 1)
		return EFFECT_FULL;
	*why = format("%s is loaded, but not patched", object->name);
	return EFFECT_UNBOUND;
}

/*
 * Return the effect on module @name, which is not loaded. If it is not installed either, the name
 * may be a typo for a module that is running, so the patch does not count as in effect.
 */
static enum effect absent_object_effect(const struct patch *patch, const char *name, char **why)
{
	AUTO_FREE char *dir = format("/sys/module/%s", name);
	AUTO_FREE char *path = installed_module(name);

	if (!access(dir, F_OK) && !module_is_loaded(name)) {
		*why = format("%s is built into the kernel, and is not a module", name);
		return EFFECT_UNBOUND;
	}
	if (!path || access(path, F_OK)) {
		*why = format("no module %s is loaded or installed", name);
		return EFFECT_UNBOUND;
	}
	if (is_other_file(path, linked_id(patch, name))) {
		*why = format("it is for another build of %s than the installed one", name);
		return EFFECT_STALE;
	}
	*why = format("%s is not loaded, and will be patched as it loads", name);
	return EFFECT_ON_LOAD;
}

static const struct object *find_object(const struct patch *patch, const char *name)
{
	for (size_t i = 0; i < patch->nobjects; i++)
		if (!strcmp(patch->objects[i].name, name))
			return &patch->objects[i];
	return NULL;
}

bool patch_replaces(const struct patch *patch, const char *object, const char *function,
		    unsigned long sympos)
{
	AUTO_FREE char *entry = format("%s,%lu", function, sympos ?: 1);
	const struct object *found = find_object(patch, object);

	return is_stacked(patch) && found && strings_have(&found->funcs, entry);
}

/*
 * True if @upper replaces function @func of @object too. It does not count if the object is patched
 * by the lower patch but not by @upper.
 */
static bool overrides(const struct patch *upper, const struct object *object, size_t func)
{
	const struct object *same = find_object(upper, object->name);

	if (!same || (object->patched == 1 && !same->patched))
		return false;
	for (size_t i = 0; object->addrs && same->addrs && i < same->funcs.n; i++)
		if (same->addrs[i] && same->addrs[i] == object->addrs[func])
			return true;
	return strings_have(&same->funcs, object->funcs.v[func]);
}

/*
 * Return the highest patch above @patch that replaces function @func of @object, ignoring @absent.
 */
static const struct patch *find_overrider(const struct patches *patches, const struct patch *patch,
					  const struct object *object, size_t func,
					  const struct patch *absent)
{
	for (const struct patch *upper = patches->v + patches->n; --upper > patch;)
		if (upper != absent && is_stacked(upper) && overrides(upper, object, func))
			return upper;
	return NULL;
}

char *undone_by(const struct patch *patch, const char *cve, const struct about *upper)
{
	char *name = find_undone(&patch->about, cve, upper);

	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++)
		for (size_t i = 0; upper->builds_on && !name && i < o->funcs.n; i++)
			name = find_undone_function(&patch->about, o->funcs.v[i], upper);
	return name;
}

/* If a patch above @patch, other than @absent, runs code without the fix of @cve, say so. */
static char *why_undone(const struct patches *patches, const struct patch *patch, const char *cve,
			const struct patch *absent)
{
	for (const struct patch *upper = patches->v + patches->n; --upper > patch;) {
		AUTO_FREE char *name = upper != absent && is_stacked(upper) ?
				       undone_by(patch, cve, &upper->about) : NULL;

		if (name)
			return format("%s has the unfixed %s", upper->name, name);
	}
	return NULL;
}

/* Return a cumulative patch above @patch. There can be one only while that is in transition. */
static const struct patch *find_cumulative_above(const struct patches *patches,
						 const struct patch *patch)
{
	for (const struct patch *upper = patches->v + patches->n; --upper > patch;)
		if (is_stacked(upper) && upper->replace == 1)
			return upper;
	return NULL;
}

static const struct patch *transitioning_patch(const struct patches *patches)
{
	for (size_t i = 0; i < patches->n; i++)
		if (is_transitioning(patches->v[i].state))
			return &patches->v[i];
	return NULL;
}

/* Lower the patch's effect to @effect, unless it is that low already. Takes ownership of @why. */
static void lower_effect(struct patch *patch, enum effect effect, char *why)
{
	if (effect < patch->effect) {
		patch->effect = effect;
		free(patch->effect_reason);
		patch->effect_reason = why;
	} else {
		free(why);
	}
}

static void set_object_effect(const struct patches *patches, struct patch *patch,
			      struct object *object)
{
	if (object->patched == 1 || object->live)
		object->effect = loaded_object_effect(patch, object, &object->effect_reason);
	else
		object->effect = absent_object_effect(patch, object->name, &object->effect_reason);
	if (object->effect_reason)
		lower_effect(patch, object->effect, format("%s", object->effect_reason));
	for (size_t i = 0; i < object->funcs.n; i++) {
		const struct patch *settled = find_overrider(patches, patch, object, i,
							     transitioning_patch(patches));
		const struct patch *upper = settled ?:
					    find_overrider(patches, patch, object, i, NULL);
		const char *entry = object->funcs.v[i];

		strings_add(&object->overridden_by, upper ? upper->name : "");
		if (upper)
			lower_effect(patch, settled ? EFFECT_OVERRIDDEN : EFFECT_IN_TRANSITION,
				     format("%s overrides its %.*s%s", upper->name,
					    (int)(strrchr(entry, ',') - entry), entry,
					    settled ? "" : " for some tasks"));
	}
}

static void set_patch_effect(const struct patches *patches, struct patch *patch)
{
	const struct patch *next = find_cumulative_above(patches, patch);
	char *why;

	patch->effect = EFFECT_FULL;
	if (!is_stacked(patch)) {
		lower_effect(patch, EFFECT_OFF, format("it is %s", state_names[patch->state]));
		return;
	}
	for (size_t i = 0; i < patch->nobjects; i++)
		set_object_effect(patches, patch, &patch->objects[i]);
	why = why_undone(patches, patch, NULL, transitioning_patch(patches));
	if (why)
		lower_effect(patch, EFFECT_OVERRIDDEN, why);
	why = why_undone(patches, patch, NULL, NULL);
	if (why)
		lower_effect(patch, EFFECT_IN_TRANSITION, why);
	if (is_transitioning(patch->state))
		lower_effect(patch, EFFECT_IN_TRANSITION,
			     format("it is still %s", state_names[patch->state]));
	if (next)
		lower_effect(patch, EFFECT_IN_TRANSITION,
			     format("some tasks have %s in its place", next->name));
}

/*
 * Say which function or object that carries @cve is not in effect, for the tasks that have every
 * patch except @absent. Returns NULL if there is none.
 */
static char *why_not_carried(const struct patches *patches, const struct patch *patch,
			     const char *cve, const struct patch *absent)
{
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++) {
		if (!object_carries(&patch->about, cve, o->name))
			continue;
		if (!is_effective(o->effect))
			return format("%s", o->effect_reason);
		for (size_t i = 0; i < o->funcs.n; i++) {
			const struct patch *upper = find_overrider(patches, patch, o, i, absent);
			const char *entry = o->funcs.v[i];

			if (upper && function_carries(&patch->about, cve, o->name, entry))
				return format("%s overrides its %.*s", upper->name,
					      (int)(strrchr(entry, ',') - entry), entry);
		}
	}
	return why_undone(patches, patch, cve, absent);
}

/* True if @patch fixes @cve for the tasks that have every patch except @absent. */
static bool fixes_without(const struct patches *patches, const struct patch *patch, const char *cve,
			  const struct patch *absent)
{
	const struct patch *next = find_cumulative_above(patches, patch);
	AUTO_FREE char *why = NULL;

	if (patch == absent || !is_stacked(patch) || (next && next != absent) ||
	    !strings_have(&patch->about.cves, cve))
		return false;
	why = why_not_carried(patches, patch, cve, absent);
	return !why;
}

bool patch_fixes(const struct patches *patches, const struct patch *patch, const char *cve)
{
	return fixes_without(patches, patch, cve, NULL) ||
	       fixes_without(patches, patch, cve, transitioning_patch(patches));
}

char *why_patch_does_not_fix(const struct patches *patches, const struct patch *patch,
			     const char *cve)
{
	char *why = is_stacked(patch) && carriers_of(&patch->about, cve) ?
		    why_not_carried(patches, patch, cve, transitioning_patch(patches)) : NULL;

	return why ?: format("%s", patch->effect_reason);
}

static bool is_fixed_without(const struct patches *patches, const char *cve,
			     const struct patch *absent)
{
	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++)
		if (fixes_without(patches, patch, cve, absent))
			return true;
	return false;
}

bool cve_is_fixed(const struct patches *patches, const char *cve)
{
	return is_fixed_without(patches, cve, NULL) &&
	       is_fixed_without(patches, cve, transitioning_patch(patches));
}

static void locate_functions(struct object *object, const struct ksyms *ksyms)
{
	object->addrs = xzalloc((object->funcs.n + 1) * sizeof(*object->addrs));
	for (size_t i = 0; i < object->funcs.n; i++) {
		const char *entry = object->funcs.v[i], *comma = strrchr(entry, ',');
		AUTO_FREE char *name = format("%.*s", (int)(comma - entry), entry);
		struct ksym *sym;

		if (!ksym_resolve(ksyms, object->name, name, atol(comma + 1), &sym))
			object->addrs[i] = sym->addr;
	}
}

static bool share_an_object(const struct patches *patches)
{
	for (const struct patch *a = patches->v; a < patches->v + patches->n; a++)
		for (const struct patch *b = patches->v; is_stacked(a) && b < a; b++)
			for (size_t i = 0; i < a->nobjects; i++)
				if (find_object(b, a->objects[i].name))
					return true;
	return false;
}

/*
 * Look up the addresses of the patched functions, as two patches may name one function by different
 * aliases. That needs root and is slow, so it is done only if two patches share an object.
 */
static void locate_all(struct patches *patches)
{
	AUTO(ksyms_free) struct ksyms ksyms = {};

	if (geteuid() || !share_an_object(patches) || ksyms_read(&ksyms))
		return;
	for (struct patch *patch = patches->v; patch < patches->v + patches->n; patch++)
		for (size_t i = 0; i < patch->nobjects; i++)
			locate_functions(&patch->objects[i], &ksyms);
}

static int compare_patches(const void *a, const void *b)
{
	const struct patch *x = a, *y = b;

	if (is_stacked(x) && is_stacked(y) && x->rank != y->rank)
		return x->rank < y->rank ? -1 : 1;
	return (int)y->state - (int)x->state ?: strverscmp(x->name, y->name);
}

void patches_read_loaded(struct patches *patches)
{
	AUTO(strings_free) struct strings modules = {};

	file_list("/sys/module", &modules);
	for (size_t i = 0; i < modules.n; i++)
		if (is_patch_module(modules.v[i]))
			patch_read(APPEND(patches->v, patches->n), modules.v[i]);
	if (patches->n)
		qsort(patches->v, patches->n, sizeof(*patches->v), compare_patches);
	locate_all(patches);
	for (size_t i = 0; i < patches->n; i++)
		set_patch_effect(patches, &patches->v[i]);
}

struct patch *patches_find(const struct patches *patches, const char *name)
{
	for (size_t i = 0; i < patches->n; i++)
		if (!strcmp(patches->v[i].name, name))
			return &patches->v[i];
	return NULL;
}

void patches_free(struct patches *patches)
{
	while (patches->n)
		patch_free(&patches->v[--patches->n]);
	free(patches->v);
	patches->v = NULL;
}
