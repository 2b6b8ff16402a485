/* SPDX-License-Identifier: GPL-2.0 */
/* A recipe is the command that compiled a member, and the files that it read. Thread-safe. */
#ifndef KLPCTL_TREE_RECIPE_H
#define KLPCTL_TREE_RECIPE_H

#include <stdbool.h>

#include "base/strings.h"
#include "tree/tree.h"

/* Paths are spelt as in the command, so relative ones start at the build directory. */
struct recipe {
	struct strings flags;	/* the compiler and its options, except output options */
	size_t ncompiler;	/* how many words of @flags are the compiler's name */
	char *input;
	char *reads;		/* text that has the dependencies among its words */
	bool tests_keys;	/* set by the user of the recipe; see tree/static_keys.h */
};

/* For a packaged tree, @reads stays NULL until recipe_list_reads() runs the preprocessor. */
int recipe_load(const struct tree *tree, const struct member *member, struct recipe *recipe);
int recipe_list_reads(const struct tree *tree, const struct member *member, struct recipe *recipe);
void recipe_free(struct recipe *recipe);

/* True if the command reads @path, which is relative to the top of the source. */
bool recipe_reads(const struct tree *tree, const struct recipe *recipe, const char *path);
/* Convert a path in a command to one relative to the source. A generated file's may not change. */
char *source_path(const struct tree *tree, const char *spelling);

#endif
