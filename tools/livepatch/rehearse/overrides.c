// SPDX-License-Identifier: GPL-2.0
/* Comparing a new patch with each loaded one: their functions, CVEs and system states. */
#include <string.h>
#include <unistd.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "elf/carriers.h"
#include "rehearse/overrides.h"

struct comparison {
	const struct override_input *input;
	struct unsafe_code *unsafe;
	struct losses *losses;
	struct findings *findings;
	struct map funcs;		/* the new patch's functions, by func_key() */
	struct strings still_fixed;	/* CVEs that loaded patches would still fix */
};

/* The loaded patch that is being compared. */
struct loaded_patch {
	const struct patch *patch;
	struct tables tables;	/* empty if its file was not found */
	struct map funcs;
	struct overridden_patch entry;
	bool marked;
	size_t nr_overridden, nr_dropped;
	struct strings overridden_cves;	/* those that an overridden function carries */
};

static char *func_key(const char *object, const char *name, unsigned long sympos)
{
	return format("%s/%s,%lu", object, name, sympos ?: 1);
}

static void index_funcs(struct map *map, const struct tables *tables)
{
	for (size_t i = 0; i < tables->nfuncs; i++) {
		struct table_func *func = &tables->funcs[i];
		AUTO_FREE char *key = func_key(func->object, func->old_name, func->sympos);

		*map_slot(map, key) = func;
	}
}

/*
 * Find the function that replaces @old now, which sysfs does not name. Use the jump target that
 * ftrace shows, or else the loaded patch's file. Returns NULL if neither tells.
 */
static struct ksym *replacement_of(const struct comparison *cmp, const struct loaded_patch *loaded,
				   struct ksym *old, const char *key)
{
	const struct table_func *func = map_get(&loaded->funcs, key);
	const char *object = loaded->patch->name, *name = NULL;
	size_t count;
	const struct hook *hook = hooks_find(cmp->input->hooks, cmp->unsafe->ksyms, old, &count);
	struct ksym *sym;

	if (count == 1 && hook->jump.name) {
		object = hook->jump.object;
		name = hook->jump.name;
	} else if (func && loaded->tables.funcs_known) {
		object = func->code ? object : NULL;
		name = func->new_name;
	}
	return name && !ksym_resolve(cmp->unsafe->ksyms, object, name, 0, &sym) ? sym : NULL;
}

static void add_overridden_cves(struct loaded_patch *loaded, const char *object, const char *entry)
{
	const struct about *about = &loaded->patch->about;

	for (size_t i = 0; i < about->cves.n; i++)
		if (!strings_have(&loaded->overridden_cves, about->cves.v[i]) &&
		    function_carries(about, about->cves.v[i], object, entry))
			strings_add(&loaded->overridden_cves, about->cves.v[i]);
}

/* Compare one function of @loaded that no other loaded patch overrides. @entry is "NAME,SYMPOS". */
static void compare_function(struct comparison *cmp, struct loaded_patch *loaded,
			     const struct object *object, const char *entry)
{
	const char *comma = strrchr(entry, ',');
	AUTO_FREE char *name = format("%.*s", (int)(comma - entry), entry);
	unsigned long sympos = strtoul(comma + 1, NULL, 10);
	AUTO_FREE char *key = func_key(object->name, name, sympos);
	struct ksym *old = NULL, *new;
	bool bound = object->patched == 1 &&
		     !ksym_resolve(cmp->unsafe->ksyms, object->name, name, sympos, &old);
	bool overridden = map_get(&cmp->funcs, key) || (bound && old->flags & SYM_TARGET);
	bool removed = overridden || cmp->input->tables->replace;

	if (removed && is_effective(object->effect)) {
		*APPEND(cmp->losses->v, cmp->losses->n) = (struct loss){
			loaded->patch->name, object->name, format("%s", name), sympos, !overridden
		};
		loaded->nr_overridden += overridden;
		loaded->nr_dropped += !overridden;
		if (overridden)
			add_overridden_cves(loaded, object->name, entry);
	}
	if (!bound)
		return;
	ksym_set_flags(cmp->unsafe->ksyms, old, SYM_PATCHED);
	new = replacement_of(cmp, loaded, old, key);
	if (new)
		ksym_set_flags(cmp->unsafe->ksyms, new, removed ? SYM_UNSAFE : SYM_STAYS);
	loaded->entry.replacements_known &= !!new;
	loaded->entry.keeps_some |= !removed;
	cmp->unsafe->nchanged += removed;
	cmp->unsafe->nmarked += removed && loaded->marked;
}

static const struct table_state *state_of(const struct tables *tables, uint64_t id)
{
	for (size_t i = 0; i < tables->nstates; i++)
		if (tables->states[i].id == id)
			return &tables->states[i];
	return NULL;
}

/* Predict the kernel's check that the new patch is compatible with the system states of @loaded. */
static void check_states(struct comparison *cmp, const struct loaded_patch *loaded)
{
	const struct tables *new = cmp->input->tables, *old = &loaded->tables;
	const char *name = loaded->patch->name;

	if (new->states_known && !new->nstates && !new->replace)
		return;
	if (!old->states_known || (old->nstates && !new->states_known)) {
		finding_add(cmp->findings, SEV_UNCHECKED, "state",
			    "whether it is compatible with any system states of %s", name);
		return;
	}
	for (const struct table_state *was = old->states; was < old->states + old->nstates; was++) {
		const struct table_state *state = state_of(new, was->id);

		if (state && state->version < was->version)
			finding_add(cmp->findings, SEV_REFUSAL, "state",
				    "it has version %lu of system state %lu, but %s has version %lu",
				    state->version, state->id, name, was->version);
		else if (!state && new->replace)
			finding_add(cmp->findings, SEV_REFUSAL, "state",
				    "it is cumulative, but lacks system state %lu of %s",
				    was->id, name);
	}
}

static void report_overrides(struct comparison *cmp, const struct loaded_patch *loaded)
{
	const char *name = loaded->patch->name;
	AUTO_FREE char *undone = undone_by(loaded->patch, NULL, cmp->input->about);

	if (cmp->input->tables->replace) {
		strings_add(&cmp->losses->replaced, name);
		finding_add(cmp->findings, SEV_NOTE, "replace", "it would replace %s", name);
	} else if (loaded->nr_overridden) {
		finding_add(cmp->findings, SEV_WARNING, "override",
			    "it would override %zu of the functions of %s",
			    loaded->nr_overridden, name);
	} else if (undone) {
		finding_add(cmp->findings, SEV_WARNING, "override",
			    "it has the unfixed %s, which %s fixes", undone, name);
	}
	if (loaded->nr_dropped)
		finding_add(cmp->findings, SEV_WARNING, "drop",
			    "%zu of the functions of %s would go back to the original code",
			    loaded->nr_dropped, name);
}

static void add_still_fixed(struct comparison *cmp, const struct loaded_patch *loaded)
{
	const struct patch *patch = loaded->patch;

	for (size_t i = 0; i < patch->about.cves.n; i++) {
		const char *cve = patch->about.cves.v[i];
		AUTO_FREE char *undone = undone_by(patch, cve, cmp->input->about);

		if (!undone && !strings_have(&loaded->overridden_cves, cve) &&
		    patch_fixes(cmp->input->patches, patch, cve))
			strings_add(&cmp->still_fixed, cve);
	}
}

static void compare_patch(struct comparison *cmp, const struct patch *patch,
			  const struct image *file)
{
	AUTO_FREE char *mark_path = format("/sys/module/%s/sections/" MARK_SECTION, patch->name);
	struct loaded_patch loaded = { .patch = patch, .marked = !access(mark_path, F_OK) };
	size_t changed_before = cmp->unsafe->nchanged;

	loaded.entry = (struct overridden_patch){
		.name = patch->name,
		.replacements_known = true,
		.helpers_count = !cmp->unsafe->stock && !loaded.marked,
	};
	if (file->name)
		tables_read(file, &loaded.tables);
	index_funcs(&loaded.funcs, &loaded.tables);
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++)
		for (size_t i = 0; i < o->funcs.n; i++)
			if (!*o->overridden_by.v[i])
				compare_function(cmp, &loaded, o, o->funcs.v[i]);

	if (cmp->input->tables->replace || cmp->unsafe->nchanged > changed_before)
		*APPEND(cmp->unsafe->patches, cmp->unsafe->npatches) = loaded.entry;
	if (!cmp->input->tables->replace)
		add_still_fixed(cmp, &loaded);
	if (!patch->about.known &&
	    (cmp->input->tables->replace || loaded.nr_overridden || !is_effective(patch->effect)))
		finding_add(cmp->findings, SEV_NOTE, "cve", "%s does not say which CVEs it fixes",
			    patch->name);
	report_overrides(cmp, &loaded);
	check_states(cmp, &loaded);
	strings_free(&loaded.overridden_cves);
	map_free(&loaded.funcs);
	tables_free(&loaded.tables);
}

static void find_lost_cves(struct comparison *cmp, const struct patch *patch)
{
	for (size_t i = 0; i < patch->about.cves.n; i++) {
		const char *cve = patch->about.cves.v[i];

		if (strings_have(&cmp->still_fixed, cve) ||
		    strings_have(&cmp->input->about->cves, cve) ||
		    strings_have(&cmp->losses->cves, cve) ||
		    !cve_is_fixed(cmp->input->patches, cve))
			continue;
		strings_add(&cmp->losses->cves, cve);
		finding_add(cmp->findings, SEV_WARNING, "cve",
			    "%s would no longer be fixed: %s does that now, and this one does not say so",
			    cve, patch->name);
	}
}

void find_overrides(const struct override_input *input, struct unsafe_code *unsafe,
		    struct losses *losses, struct findings *findings)
{
	const struct patches *patches = input->patches;
	struct comparison cmp = { input, unsafe, losses, findings };

	index_funcs(&cmp.funcs, input->tables);
	for (size_t i = 0; i < patches->n && is_stacked(&patches->v[i]); i++)
		compare_patch(&cmp, &patches->v[i], &input->files[i]);
	for (size_t i = 0; i < patches->n && is_stacked(&patches->v[i]); i++)
		find_lost_cves(&cmp, &patches->v[i]);
	for (size_t i = 0; i < input->about->partial.n; i++) {
		AUTO_FREE char *text = describe_partial(input->about, i);

		finding_add(findings, SEV_NOTE, "cve", "%s", text);
	}
	map_free(&cmp.funcs);
	strings_free(&cmp.still_fixed);
}

void losses_free(struct losses *losses)
{
	for (size_t i = 0; i < losses->n; i++)
		free(losses->v[i].function);
	free(losses->v);
	strings_free(&losses->replaced);
	strings_free(&losses->cves);
	*losses = (struct losses){};
}
