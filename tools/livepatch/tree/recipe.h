/* SPDX-License-Identifier: GPL-2.0 */
/* The command that compiled a member, and the files that it read. Threads may use this. */
#ifndef KLPCTL_TREE_RECIPE_H
#define KLPCTL_TREE_RECIPE_H

#include <stdbool.h>

#include "base/strings.h"
#include "tree/tree.h"

/* Paths are as the command spells them, so from the build directory. */
struct recipe {
	struct strings flags;	/* the compiler and its options, less those that write a file */
	size_t ncompiler;	/* how many of those words name the compiler */
	char *input;
	char *reads;		/* the files, among other words, with white space between */
};

/* Of a packaged tree, this leaves @reads to recipe_list_reads(), which runs the compiler. */
int recipe_load(const struct tree *tree, const struct member *member, struct recipe *recipe);
int recipe_list_reads(const struct tree *tree, const struct member *member, struct recipe *recipe);
void recipe_free(struct recipe *recipe);

/* Whether the command reads @path of the source. */
bool recipe_reads(const struct tree *tree, const struct recipe *recipe, const char *path);
/* What the source calls the file that commands spell so. A generated one may come back as it is. */
char *source_path(const struct tree *tree, const char *spelling);

#endif
