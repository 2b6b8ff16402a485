// SPDX-License-Identifier: GPL-2.0
/*
 * With debug information, each job reads vmlinux or one module. Without, each preprocesses one
 * member. A job writes only the entries of its own members.
 */
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/inline_users.h"
#include "tree/compile.h"
#include "tree/jobs.h"
#include "tree/recipe.h"
#include "tree/results.h"

struct search {
	const struct tree *tree;
	const char *scratch;
	const struct definition_lines *places;
	size_t n;
	const bool *readers;
	bool *chosen;
};

/* The readers in one object. */
struct candidates {
	struct candidate {
		size_t member;
		char *source;
		bool described, uses;
	} *v;
	size_t n;
};

static void note_unit(void *context, const char *spelling, bool has)
{
	const struct candidates *candidates = context;
	AUTO_FREE char *source = path_normal(spelling);

	for (struct candidate *c = candidates->v; c < candidates->v + candidates->n; c++) {
		if (path_ends_with(source, c->source)) {
			c->described = true;
			c->uses |= has;
		}
	}
}

static int list_candidates(const struct search *search, const char *object,
			   struct candidates *candidates)
{
	const struct tree *tree = search->tree;

	for (size_t i = 0; i < tree->nmembers; i++) {
		AUTO(recipe_free) struct recipe recipe = {};
		int status;

		if (strcmp(tree->members[i].object, object) || !search->readers[i] ||
		    search->chosen[i])
			continue;
		status = recipe_load(tree, &tree->members[i], &recipe);
		if (status)
			return status;
		if (ends_with(recipe.input, ".c"))
			*APPEND(candidates->v, candidates->n) =
				(struct candidate){ i, source_path(tree, recipe.input) };
	}
	return ST_OK;
}

static int search_object(void *context, size_t i)
{
	const struct search *search = context;
	const struct tree *tree = search->tree;
	const char *object = i ? tree->modules.v[i - 1] : VMLINUX;
	AUTO(image_close) struct image image = {};
	struct candidates candidates = {};
	int status = list_candidates(search, object, &candidates);

	if (!status && candidates.n)
		status = image_open(&image, i ? map_get(&tree->files, object) : tree->vmlinux,
				    i ? IMAGE_MODULE : IMAGE_VMLINUX);
	if (!status && candidates.n)
		find_definers(&image, search->places, search->n, note_unit, &candidates);
	while (candidates.n) {
		struct candidate *c = &candidates.v[--candidates.n];

		/* The vDSO and the hypervisor may compile a file of vmlinux a second time. */
		search->chosen[c->member] = c->uses || !c->described ||
					    tree->members[c->member].embedded_in;
		free(c->source);
	}
	free(candidates.v);
	return status;
}

/* @list is from list_used_functions(). */
static bool lists_a_place(const struct search *search, char *list)
{
	for (char *entry; (entry = strsep(&list, "\n")) && *entry;) {
		unsigned long line = strtoul(entry, &entry, 10);

		for (size_t i = 0; i < search->n; i++) {
			const struct definition_lines *place = &search->places[i];
			AUTO_FREE char *file = line >= place->first && line <= place->last ?
					       path_normal(entry + 1) : NULL;

			if (file && path_ends_with(file, place->path))
				return true;
		}
	}
	return false;
}

/* A member that cannot be preprocessed is chosen, so that its error shows. */
static int search_member(void *context, size_t i)
{
	const struct search *search = context;
	const struct tree *tree = search->tree;
	AUTO_FREE char *file = format("%s/%zu.used", search->scratch, i);
	AUTO_FREE char *reads = format("%s.d", file);
	AUTO(blob_free) struct blob output = {}, list = {};
	AUTO(recipe_free) struct recipe recipe = {};
	int status;

	if (!search->readers[i] || search->chosen[i])
		return ST_OK;
	status = recipe_load(tree, &tree->members[i], &recipe);
	if (status || !ends_with(recipe.input, ".c"))
		return status;
	search->chosen[i] = !compile(tree, &recipe, NULL, COMPILE_TO_FUNCTIONS, file, &output) ||
			    !read_quietly(file, &list) || lists_a_place(search, list.data);
	unlink(file);
	unlink(reads);
	return ST_OK;
}

bool describes_inlines(const struct tree *tree)
{
	return !tree->stripped && config_has(&tree->config, "DEBUG_INFO") &&
	       !config_has(&tree->config, "DEBUG_INFO_REDUCED") &&
	       !config_has(&tree->config, "DEBUG_INFO_SPLIT");
}

int choose_inline_users(const struct build *build, const struct definition_lines *places, size_t n,
			const bool *readers, bool *chosen)
{
	const struct tree *tree = &build->tree;
	struct search search = { tree, build->scratch, places, n, readers, chosen };

	if (!describes_inlines(tree))
		return run_jobs("preprocessing", tree->nmembers, search_member, &search);
	return run_jobs("reading the debug information", 1 + tree->modules.n, search_object,
			&search);
}
