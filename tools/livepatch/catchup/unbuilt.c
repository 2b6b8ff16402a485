// SPDX-License-Identifier: GPL-2.0
/* A C file is unbuilt if no unit reads it, and the builder finds no other effect of it. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/other_files.h"
#include "catchup/unbuilt.h"
#include "tree/recipe.h"

/* The values in run->built. */
static char built, unbuilt;

/* Mark each C file that a word of @text ends with. The key is its base name, after a slash. */
static void add_included(struct run *run, const char *text)
{
	/* Under AddressSanitizer, each call of strstr() would read all that is left of the text. */
	for (const char *end = text; (end = strchr(end, '.')); end++) {
		const char *start = end;
		AUTO_FREE char *key = NULL;

		if (end[1] != 'c' || (end[2] && !strchr(" \t\n\\", end[2])))
			continue;
		while (start > text && !strchr(" \t\n/\"<", start[-1]))
			start--;
		key = format("/%.*s.c", (int)(end - start), start);
		*map_slot(&run->built, key) = &built;
	}
}

int list_built_files(struct run *run)
{
	const struct tree *tree = &run->tree;
	AUTO_FREE char *includes = tree->includes ? file_text(tree->includes) : NULL;

	if (tree->includes && !includes)
		return fail_errno(errno, "read", tree->includes);
	add_included(run, includes ?: "");
	for (size_t i = 0; i < tree->nmembers; i++) {
		AUTO(recipe_free) struct recipe recipe = {};
		AUTO_FREE char *source = NULL;
		int status = recipe_load(tree, &tree->members[i], &recipe);

		if (status)
			return status;
		source = source_path(tree, recipe.input);
		*map_slot(&run->built, source) = &built;
		add_included(run, recipe.reads ?: "");
		for (size_t j = 1; j < recipe.flags.n; j++)
			if (!strcmp(recipe.flags.v[j - 1], "-include"))
				add_included(run, recipe.flags.v[j]);
	}
	return ST_OK;
}

static bool has_no_effect(struct run *run, const char *path)
{
	AUTO_FREE char *file = format("%s/%s", run->tree.source, path);
	AUTO_FREE char *key = format("/%s", basename(path));
	AUTO(strings_free) struct strings sources = {};
	AUTO_FREE char *normal = path_normal(path), *why = NULL;

	if (!path_is_plain(path) || strcmp(path, normal) || strchr("/.", *path))
		return false;
	if (is_for_other_arch(&run->tree, path) || after_prefix(path, "Documentation/") ||
	    after_prefix(path, "tools/testing/") || !strcmp(path, "MAINTAINERS"))
		return true;
	/* A file that a commit adds may be built from then on. */
	return ends_with(path, ".c") && !map_get(&run->built, key) && !access(file, F_OK) &&
	       effect_of_other_file(&run->tree, &(struct change){ (char *)path }, &sources, &why) ==
	       EFFECT_NONE;
}

bool is_unbuilt(struct run *run, const char *path)
{
	void **answer;

	if (*path == '/')
		return false;
	answer = map_slot(&run->built, path);
	*answer = *answer ?: has_no_effect(run, path) ? &unbuilt : &built;
	return *answer == &unbuilt;
}
