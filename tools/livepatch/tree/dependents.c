// SPDX-License-Identifier: GPL-2.0
/* Search the dependency list of each member. */
#include <stdatomic.h>
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/status.h"
#include "tree/dependents.h"
#include "tree/includers.h"
#include "tree/jobs.h"
#include "tree/recipe.h"

/* Returned by a job to end the search. It is not a status of the program. */
#define ENOUGH (-1)

struct search {
	const struct tree *tree;
	const struct strings *paths;
	struct map includers;	/* for a packaged tree: files that may include one of @paths */
	bool *chosen;
	atomic_size_t *counts;
	bool until_many, roughly;
};

static bool is_includer(const struct search *search, const char *spelling)
{
	AUTO_FREE char *path = source_path(search->tree, spelling);

	return map_get(&search->includers, path);
}

/* For a packaged tree: false if the #include lines rule out that @recipe reads a wanted path. */
static bool may_depend(const struct search *search, const struct recipe *recipe)
{
	for (size_t i = 1; i < recipe->flags.n; i++)
		if (!strcmp(recipe->flags.v[i - 1], "-include") &&
		    is_includer(search, recipe->flags.v[i]))
			return true;
	return is_includer(search, recipe->input);
}

static int search_member(void *context, size_t i)
{
	struct search *search = context;
	const struct tree *tree = search->tree;
	AUTO(recipe_free) struct recipe recipe = {};
	int status = recipe_load(tree, &tree->members[i], &recipe);

	if (status || (!recipe.reads && !may_depend(search, &recipe)))
		return status;
	if (!recipe.reads && search->roughly) {
		search->chosen[i] = true;
		return ST_OK;
	}
	status = recipe_list_reads(tree, &tree->members[i], &recipe);
	for (size_t j = 0; !status && j < search->paths->n; j++) {
		if (!recipe_reads(tree, &recipe, search->paths->v[j]))
			continue;
		search->chosen[i] = true;
		if (++search->counts[j] > MANY_READERS && search->until_many &&
		    ends_with(search->paths->v[j], ".h"))
			status = ENOUGH;
	}
	return status;
}

static int list_includers(struct search *search)
{
	AUTO(strings_free) struct strings paths = {};
	int status;

	for (size_t i = 0; i < search->paths->n; i++)
		strings_add(&paths, search->paths->v[i]);
	status = add_includers(search->tree, &paths);
	for (size_t i = 0; i < paths.n; i++)
		*map_slot(&search->includers, paths.v[i]) = search;
	return status;
}

static int run_search(struct search *search, size_t *counts)
{
	const struct tree *tree = search->tree;
	AUTO_FREE atomic_size_t *seen = xzalloc((search->paths->n + 1) * sizeof(*seen));
	int status;

	if (!search->paths->n)
		return ST_OK;
	search->counts = seen;
	status = (tree->includes ? list_includers(search) : ST_OK) ?:
		 run_jobs("finding the units", tree->nmembers, search_member, search);
	for (size_t i = 0; counts && i < search->paths->n; i++)
		counts[i] = seen[i];
	map_free(&search->includers);
	return status == ENOUGH ? ST_OK : status;
}

int find_dependents(const struct tree *tree, const struct strings *paths, bool until_many,
		    bool *chosen, size_t *counts)
{
	/* Stopping pays only for packages, where each member that is searched is preprocessed. */
	return run_search(&(struct search){ tree, paths, .chosen = chosen,
					    .until_many = until_many && tree->includes }, counts);
}

int find_possible_dependents(const struct tree *tree, const struct strings *paths, bool *chosen)
{
	return run_search(&(struct search){ tree, paths, .chosen = chosen, .roughly = true }, NULL);
}
