// SPDX-License-Identifier: GPL-2.0
/* elf/carriers.h says what the lists of functions and data are for. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "builder/fixes.h"
#include "builder/modinfo.h"
#include "elf/carriers.h"
#include "extract/pair.h"
#include "extract/reason.h"
#include "extract/shipped.h"

/* A list of words without duplicates, in the order in which they were added. */
struct words {
	struct strings list;
	struct map seen;
};

static void add_info(struct maker *maker, const char *key, const char *value)
{
	AUTO_FREE char *entry = format("%s=%s", key, value);

	maker_put(maker, maker_section(maker, ".modinfo", SHF_ALLOC), entry, strlen(entry) + 1, 1);
}

/* Takes ownership of @word. */
static void add_word(struct words *words, char *word)
{
	void **slot = map_slot(&words->seen, word);

	if (!*slot)
		strings_add(&words->list, word);
	*slot = words;
	free(word);
}

static void words_free(struct words *words)
{
	strings_free(&words->list);
	map_free(&words->seen);
}

static void add_list(struct maker *maker, const char *key, const struct words *words)
{
	AUTO_FREE char *value = strings_join(&words->list, " ");

	add_info(maker, key, value);
}

static void add_source(struct words *words, const struct debug_function *info)
{
	if (info)
		add_word(words, format(SOURCE_WORD "%s:%s", info->name, basename(info->file)));
}

static void add_sources(struct words *words, const struct debug *debug, const struct strings *names)
{
	for (size_t i = 0; debug && i < names->n; i++)
		add_source(words, debug_function_named(debug, names->v[i]));
}

/* Add the words for @copy, and for the functions of the kernel's source that it fixes. */
static void add_change(const struct plan *plan, struct words *words, const struct atom *copy)
{
	AUTO(strings_free) struct strings edited = {};
	const struct definition *def = copy->peer ? copy->peer->def : NULL;

	if (copy->kind == ATOM_LITERAL || is_macro_state(copy))
		return;
	/* A variable that the patch writes is fixed for the patches above it too. */
	if (copy->kind == ATOM_DATA && copy->peer && !copy->collected)
		add_word(words, format(SYMBOL_WORD "%s:%s+store", copy->unit->object, copy->name));
	else if (copy->action == ACTION_REPLACE)
		add_word(words, format(FUNCTION_WORD "%s:%s,%lu", copy->unit->object, def->name,
				       sympos_of(copy->unit->shipped, def) ?: 1));
	else
		add_word(words, format(SYMBOL_WORD "%s:%s", copy->unit->object,
				       def ? def->name : copy->name));
	if (copy->kind != ATOM_FUNCTION || !copy->peer)
		return;
	add_source(words, function_info(copy->peer));
	add_edited_inlines(plan, copy, &edited);
	add_edited_inlines(plan, copy->peer, &edited);
	add_sources(words, copy->peer->unit->debug_before, &edited);
}

static void add_changes(const struct build *build, struct maker *maker)
{
	AUTO(words_free) struct words words = {};

	for_each_of(struct atom, copy, build->plan.copies, build->plan.ncopies)
		add_change(&build->plan, &words, copy);
	add_list(maker, "klp_changes", &words);
}

static void add_carriers(const struct build *build, const char *cve, struct maker *maker)
{
	AUTO(words_free) struct words words = {};

	add_word(&words, format("%s", cve));
	for (size_t i = 0; i < build->series.nfixes; i++) {
		const struct answer *answer = &build->answers[i];
		const struct strings *cves = &answer->fix->cves;

		if (strcmp(cve, EVERY_CVE) ? strings_have(cves, cve) : !cves->n)
			for_each_of(struct atom, copy, answer->atoms, answer->natoms)
				add_change(&build->plan, &words, copy);
	}
	if (words.list.n > 1)
		add_list(maker, "klp_carriers", &words);
}

static void add_builds_on(const struct plan *plan, struct maker *maker)
{
	AUTO(words_free) struct words words = {};

	for_each_of(struct atom, copy, plan->copies, plan->ncopies) {
		const struct debug_function *info =
			copy->kind == ATOM_FUNCTION ? function_info(copy) : NULL;

		add_source(&words, info);
		if (info)
			add_sources(&words, copy->unit->debug_after, &info->inlined);
		for_each_of(struct atom, part, copy->parts, copy->nparts)
			for_each_ref(ref, part)
				if (ref->dest.def)
					add_word(&words, format(SYMBOL_WORD "%s:%s",
								ref->dest.target->image.name,
								ref->dest.def->name));
	}
	add_list(maker, "klp_builds_on", &words);
}

static void add_partial(const struct build *build, const struct answer *answer, struct maker *maker)
{
	const struct strings *given = &build->request->cves, *own = &answer->fix->cves;
	AUTO(words_free) struct words words = {};
	AUTO_FREE char *cves = NULL, *value = NULL;

	for (size_t i = 0; i < own->n; i++)
		add_word(&words, format("%s", own->v[i]));
	for (size_t i = 0; i < given->n; i++)
		if (is_fix_of(build, answer->fix, given->v[i]))
			add_word(&words, format("%s", given->v[i]));
	cves = strings_join(&words.list, ",");
	value = format("%s %s", *cves ? cves : EVERY_CVE, answer->reason);
	add_info(maker, "klp_partial", value);
}

void add_modinfo(const struct build *build, struct maker *maker)
{
	const struct strings *subjects = &build->series.subjects;
	AUTO_FREE char *summary = subjects->n > 1 ?
		format("%s, and %zu more", subjects->v[subjects->n - 1], subjects->n - 1) :
		format("%s", subjects->n ? subjects->v[0] : "Made by klpctl build");

	add_info(maker, "description", build->request->description ?: summary);
	if (build->request->version)
		add_info(maker, "version", build->request->version);
	for (size_t i = 0; i < build->cves.n; i++)
		add_info(maker, "klp_cve", build->cves.v[i]);
	for (size_t i = 0; i < subjects->n; i++)
		add_info(maker, "klp_subject", subjects->v[i]);
	for (size_t i = 0; i < build->series.nfixes; i++)
		if (build->answers[i].status == FIX_PARTIAL)
			add_partial(build, &build->answers[i], maker);
	for (size_t i = 0; i < build->request->account.n; i++)
		add_info(maker, ACCOUNT_KEY, build->request->account.v[i]);
	add_changes(build, maker);
	/* A CVE from --cve gets no list, as any part of the patch may be its fix. */
	for (size_t i = 0; i < build->cves.n; i++)
		if (!strings_have(&build->request->cves, build->cves.v[i]))
			add_carriers(build, build->cves.v[i], maker);
	if (build->cves.n)
		add_carriers(build, EVERY_CVE, maker);
	/* No patch stays below a cumulative one. */
	if (build->request->stack)
		add_builds_on(&build->plan, maker);
}
