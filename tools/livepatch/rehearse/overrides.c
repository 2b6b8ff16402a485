// SPDX-License-Identifier: GPL-2.0
/* A new patch against each loaded one: functions, CVEs and system states. */
#include <string.h>
#include <unistd.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "rehearse/overrides.h"

struct heir {
	const struct succession *s;
	struct zone *zone;
	struct losses *losses;
	struct findings *findings;
	struct map funcs;	/* the new patch's, by func_key() */
	struct strings kept;	/* the CVEs that would be fixed afterwards */
};

/* One loaded patch. */
struct elder {
	const struct patch *patch;
	struct tables tables;	/* nothing is known without its file */
	struct map funcs;
	struct loser loser;
	bool marked;
	size_t overridden, dropped;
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

/* Sysfs does not name a replacement. Where the function jumps to does, or else the file. */
static struct ksym *replacement_of(const struct heir *h, const struct elder *elder,
				   struct ksym *old, const char *key)
{
	const struct table_func *func = map_get(&elder->funcs, key);
	const char *object = elder->patch->name, *name = NULL;
	size_t count;
	const struct hook *hook = hooks_find(h->s->hooks, h->zone->ksyms, old, &count);
	struct ksym *sym;

	if (count == 1 && hook->jump.name) {
		object = hook->jump.object;
		name = hook->jump.name;
	} else if (func && elder->tables.funcs_known) {
		object = func->code ? object : NULL;
		name = func->new_name;
	}
	return name && !ksym_resolve(h->zone->ksyms, object, name, 0, &sym) ? sym : NULL;
}

/* For a function in which @elder has the last word. @entry is "NAME,SYMPOS". */
static void weigh_function(struct heir *h, struct elder *elder, const struct object *object,
			   const char *entry)
{
	const char *comma = strrchr(entry, ',');
	AUTO_FREE char *name = format("%.*s", (int)(comma - entry), entry);
	unsigned long sympos = strtoul(comma + 1, NULL, 10);
	AUTO_FREE char *key = func_key(object->name, name, sympos);
	struct ksym *old = NULL, *new;
	bool bound = object->patched == 1 &&
		     !ksym_resolve(h->zone->ksyms, object->name, name, sympos, &old);
	bool covered = map_get(&h->funcs, key) || (bound && old->marks & MARK_TARGET);
	bool goes = covered || h->s->tables->replace;

	if (goes && is_effective(object->effect)) {
		*APPEND(h->losses->v, h->losses->n) = (struct loss){
			elder->patch->name, object->name, format("%s", name), sympos, !covered
		};
		elder->overridden += covered;
		elder->dropped += !covered;
	}
	if (!bound)
		return;
	ksym_mark(h->zone->ksyms, old, MARK_PATCHED);
	new = replacement_of(h, elder, old, key);
	if (new)
		ksym_mark(h->zone->ksyms, new, goes ? MARK_LEFT : MARK_STAYS);
	elder->loser.named &= !!new;
	elder->loser.keeps_some |= !goes;
	h->zone->nchanged += goes;
	h->zone->nframed += goes && elder->marked;
}

static const struct table_state *state_of(const struct tables *tables, uint64_t id)
{
	for (size_t i = 0; i < tables->nstates; i++)
		if (tables->states[i].id == id)
			return &tables->states[i];
	return NULL;
}

static void check_states(struct heir *h, const struct elder *elder)
{
	const struct tables *new = h->s->tables, *old = &elder->tables;
	const char *name = elder->patch->name;

	if (new->states_known && !new->nstates && !new->replace)
		return;
	if (!old->states_known || (old->nstates && !new->states_known)) {
		finding_add(h->findings, SEV_UNCHECKED, "state",
			    "whether it is compatible with any system states of %s", name);
		return;
	}
	for (const struct table_state *was = old->states; was < old->states + old->nstates; was++) {
		const struct table_state *state = state_of(new, was->id);

		if (state && state->version < was->version)
			finding_add(h->findings, SEV_REFUSAL, "state",
				    "it has version %lu of system state %lu, but %s has version %lu",
				    state->version, state->id, name, was->version);
		else if (!state && new->replace)
			finding_add(h->findings, SEV_REFUSAL, "state",
				    "it is cumulative, but lacks system state %lu of %s",
				    was->id, name);
	}
}

static void report(struct heir *h, const struct elder *elder)
{
	const char *name = elder->patch->name;

	if (h->s->tables->replace) {
		strings_add(&h->losses->replaced, name);
		finding_add(h->findings, SEV_NOTE, "replace", "it would replace %s", name);
	} else if (elder->overridden) {
		finding_add(h->findings, SEV_WARNING, "override",
			    "it would override %zu of the functions of %s",
			    elder->overridden, name);
	}
	if (elder->dropped)
		finding_add(h->findings, SEV_WARNING, "drop",
			    "%zu of the functions of %s would go back to the original code",
			    elder->dropped, name);
}

static void weigh_patch(struct heir *h, const struct patch *patch, const struct image *file)
{
	AUTO_FREE char *mark = format("/sys/module/%s/sections/" MARK_SECTION, patch->name);
	struct elder elder = { .patch = patch, .marked = !access(mark, F_OK) };
	size_t changed_before = h->zone->nchanged;

	elder.loser = (struct loser){
		.name = patch->name,
		.named = true,
		.helpers_count = !h->zone->stock && !elder.marked,
	};
	if (file->name)
		tables_read(file, &elder.tables);
	index_funcs(&elder.funcs, &elder.tables);
	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++)
		for (size_t i = 0; i < o->funcs.n; i++)
			if (!*o->winners.v[i])
				weigh_function(h, &elder, o, o->funcs.v[i]);

	if (h->s->tables->replace || h->zone->nchanged > changed_before)
		*APPEND(h->zone->losers, h->zone->nlosers) = elder.loser;
	if (!h->s->tables->replace && !elder.overridden && is_effective(patch->effect))
		for (size_t i = 0; i < patch->about.cves.n; i++)
			strings_add(&h->kept, patch->about.cves.v[i]);
	else if (!patch->about.known)
		finding_add(h->findings, SEV_NOTE, "cve", "%s does not say which CVEs it fixes",
			    patch->name);
	report(h, &elder);
	check_states(h, &elder);
	map_free(&elder.funcs);
	tables_free(&elder.tables);
}

static void weigh_cves(struct heir *h, const struct patch *patch)
{
	for (size_t i = 0; i < patch->about.cves.n; i++) {
		const char *cve = patch->about.cves.v[i];

		if (strings_have(&h->kept, cve) || strings_have(&h->s->about->cves, cve) ||
		    strings_have(&h->losses->cves, cve) || !cve_is_fixed(h->s->patches, cve))
			continue;
		strings_add(&h->losses->cves, cve);
		finding_add(h->findings, SEV_WARNING, "cve",
			    "%s would no longer be fixed: %s does that now, and this one does not say so",
			    cve, patch->name);
	}
}

void succeed(const struct succession *succession, struct zone *zone, struct losses *losses,
	     struct findings *findings)
{
	const struct patches *patches = succession->patches;
	struct heir h = { succession, zone, losses, findings };

	index_funcs(&h.funcs, succession->tables);
	for (size_t i = 0; i < patches->n && is_stacked(&patches->v[i]); i++)
		weigh_patch(&h, &patches->v[i], &succession->files[i]);
	for (size_t i = 0; i < patches->n && is_stacked(&patches->v[i]); i++)
		weigh_cves(&h, &patches->v[i]);
	map_free(&h.funcs);
	strings_free(&h.kept);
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
