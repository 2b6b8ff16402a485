// SPDX-License-Identifier: GPL-2.0
/*
 * The source only suggests which unit to try: the one that seems to define the symbols around the
 * place. That unit is then compiled, and owns the place only if one of its sections lies there.
 */
#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/owners.h"
#include "builder/skeleton.h"
#include "builder/tasks.h"
#include "extract/placement.h"
#include "extract/read.h"
#include "extract/shipped.h"
#include "tree/compile.h"
#include "tree/jobs.h"
#include "tree/results.h"

/* How many symbols on each side of a place give a hint, and how many units are tried for it. */
#define NEIGHBOURS	6
#define TRIES		3
/* More units than this are not compiled: no patch could have them all. */
#define TRIED_MAX	200

struct candidate {
	size_t member;
	bool tried, wanted;
	struct range {
		uint64_t start, size;
	} *ranges;		/* where its sections are */
	size_t nranges;
};

/* The candidates whose source may define a name. */
struct definers {
	size_t *v, n;
};

struct search {
	struct build *build;
	const struct target *shipped;
	const struct definition **by_place;
	struct candidate *candidates;
	size_t ncandidates;
	struct map definers;
};

static int compare_places(const void *a, const void *b, void *shipped)
{
	const struct definition * const *x = a, * const *y = b;
	uint64_t p = place_of(shipped, (*x)->sym), q = place_of(shipped, (*y)->sym);

	return (p > q) - (p < q) ?: (*x > *y) - (*x < *y);
}

static uint64_t place_of_use(const struct target *shipped, const struct use *use)
{
	uint64_t start = shipped->image.secs[use->section].hdr.sh_addr;

	return place_of(shipped, &(Elf64_Sym) { .st_shndx = use->section,
						.st_value = start + use->offset });
}

/* Return how many symbols lie at or before @place. */
static size_t count_up_to(const struct search *search, uint64_t place)
{
	size_t low = 0, high = search->shipped->ndefs;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (place_of(search->shipped, search->by_place[middle]->sym) <= place)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Return the source's name for the symbol at @i, and its weight as a hint; or NULL. */
static char *hint_at(const struct search *search, const struct use *use, size_t i, size_t *weight)
{
	size_t at = count_up_to(search, place_of_use(search->shipped, use)) + i - NEIGHBOURS - 1;
	const char *name = at < search->shipped->ndefs ? search->by_place[at]->name : NULL;

	*weight = i == NEIGHBOURS ? 2 * NEIGHBOURS : 1;
	return name ? format("%.*s", (int)strcspn(name, "."), name) : NULL;
}

/* Definitions start in the first column. */
static void note_definitions(struct search *search, size_t candidate, char *text)
{
	for (char *line; (line = strsep(&text, "\n"));) {
		if (!isalpha((unsigned char)*line) && *line != '_')
			continue;
		for (char *word; (word = strsep(&line, " \t*()[],;="));) {
			struct definers *found = *word ? map_get(&search->definers, word) : NULL;

			if (found && (!found->n || found->v[found->n - 1] != candidate))
				*APPEND(found->v, found->n) = candidate;
		}
	}
}

static int list_candidates(struct search *search)
{
	const struct tree *tree = &search->build->tree;

	for (size_t i = 0; i < tree->nmembers; i++) {
		AUTO(recipe_free) struct recipe recipe = {};
		AUTO(blob_free) struct blob text = {};
		int status;

		if (tree->members[i].embedded_in ||
		    strcmp(tree->members[i].object, search->shipped->image.name))
			continue;
		status = recipe_load(tree, &tree->members[i], &recipe);
		if (status)
			return status;
		if (!ends_with(recipe.input, ".c") || !read_quietly(recipe.input, &text))
			continue;
		note_definitions(search, search->ncandidates, text.data);
		APPEND(search->candidates, search->ncandidates)->member = i;
	}
	return ST_OK;
}

/* Mark as wanted the likeliest candidate for @use that has not been tried. */
static void want_candidate(struct search *search, const struct use *use)
{
	AUTO_FREE size_t *scores = xzalloc((search->ncandidates + 1) * sizeof(*scores));
	size_t best = search->ncandidates, weight;

	for (size_t i = 0; i <= 2 * NEIGHBOURS; i++) {
		AUTO_FREE char *name = hint_at(search, use, i, &weight);
		const struct definers *found = name ? map_get(&search->definers, name) : NULL;

		for (size_t j = 0; found && j < found->n; j++)
			scores[found->v[j]] += weight;
	}
	for (size_t i = 0; i < search->ncandidates; i++)
		if (!search->candidates[i].tried && scores[i] > scores[best])
			best = i;
	if (scores[best])
		search->candidates[best].wanted = true;
}

/*
 * A lone static variable may have a namesake in another unit. But if all of a unit's code has its
 * place, then the unit is in the kernel, and one of the namesakes is its own.
 */
static void record_ranges(struct candidate *candidate, const struct placement *placement)
{
	const struct image *image = &placement->object->image;

	for (size_t i = 1; i < image->nsecs; i++)
		if (placement->starts[i].misfit && image->secs[i].hdr.sh_flags & SHF_EXECINSTR)
			return;
	for (size_t i = 1; i < image->nsecs; i++)
		if (placement->starts[i].n == 1 && !(image->secs[i].hdr.sh_flags & SHF_MERGE))
			*APPEND(candidate->ranges, candidate->nranges) = (struct range){
				*placement->starts[i].v, image->secs[i].hdr.sh_size
			};
}

/* A unit that does not compile owns nothing. */
static int try_candidate(void *context, size_t i)
{
	struct search *search = context;
	struct build *build = search->build;
	struct candidate *candidate = &search->candidates[i];
	AUTO_FREE char *file = format("%s/owner.%zu.o", build->scratch, i);
	AUTO_FREE char *list = format("%s.d", file);
	AUTO(object_free) struct object object = {};
	AUTO(placement_free) struct placement placement = {};
	AUTO(recipe_free) struct recipe recipe = {};
	AUTO(blob_free) struct blob output = {};
	const struct member *member = &build->tree.members[candidate->member];
	int status;

	if (!candidate->wanted || candidate->tried)
		return ST_OK;
	candidate->tried = true;
	status = load_recipe(build, member, &recipe) ?: skeleton_make(build);
	if (!status && compile(&build->tree, &recipe, NULL, COMPILE_FOR_VERIFY, file, &output))
		status = object_read(&object, file, &build->skeleton.formats, NULL);
	if (!status && object.arch) {
		place_sections(&placement, &object, search->shipped);
		record_ranges(candidate, &placement);
	}
	unlink(file);
	unlink(list);
	return status;
}

static bool choose_owner(const struct search *search, const struct use *use, bool *chosen)
{
	uint64_t place = place_of_use(search->shipped, use);
	bool found = false;

	for (const struct candidate *c = search->candidates;
	     c < search->candidates + search->ncandidates; c++) {
		for (size_t i = 0; i < c->nranges; i++) {
			if (place - c->ranges[i].start >= c->ranges[i].size)
				continue;
			chosen[c->member] = true;
			found = true;
		}
	}
	return found;
}

static int try_once(struct search *search, struct uses *uses, bool *chosen)
{
	size_t wanted = 0, left = 0;
	int status;

	for (size_t i = 0; i < uses->n; i++)
		want_candidate(search, &uses->v[i]);
	for (size_t i = 0; i < search->ncandidates; i++)
		wanted += search->candidates[i].wanted;
	if (wanted > TRIED_MAX)
		return ST_OK;
	status = run_jobs("tracing the callers", search->ncandidates, try_candidate, search);
	for (size_t i = 0; i < uses->n; i++)
		if (!choose_owner(search, &uses->v[i], chosen))
			uses->v[left++] = uses->v[i];
	uses->n = left;
	return status;
}

int choose_owners(struct build *build, const struct target *shipped, struct uses *uses,
		  bool *chosen)
{
	size_t nhints = uses->n * (2 * NEIGHBOURS + 1), weight;
	AUTO_FREE const struct definition **by_place =
		xzalloc((shipped->ndefs + 1) * sizeof(*by_place));
	AUTO_FREE struct definers *definers = xzalloc((nhints + 1) * sizeof(*definers));
	struct search search = { build, shipped, by_place };
	int status;

	for (size_t i = 0; i < shipped->ndefs; i++)
		by_place[i] = &shipped->defs[i];
	qsort_r(by_place, shipped->ndefs, sizeof(*by_place), compare_places, (void *)shipped);
	for (size_t i = 0; i < nhints; i++) {
		const struct use *use = &uses->v[i % uses->n];
		AUTO_FREE char *name = hint_at(&search, use, i / uses->n, &weight);

		if (name)
			*map_slot(&search.definers, name) = &definers[i];
	}
	status = list_candidates(&search);
	for (int i = 0; !status && uses->n && i < TRIES; i++)
		status = try_once(&search, uses, chosen);
	while (nhints)
		free(definers[--nhints].v);
	while (search.ncandidates)
		free(search.candidates[--search.ncandidates].ranges);
	free(search.candidates);
	map_free(&search.definers);
	return status;
}
