/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An overlay is a cheap copy of the source tree with some files changed: everything else in it is a
 * symbolic link to the original. It must not be modified while a compiler reads it.
 */
#ifndef KLPCTL_TREE_OVERLAY_H
#define KLPCTL_TREE_OVERLAY_H

#include <sys/stat.h>

#include "base/blob.h"
#include "tree/recipe.h"
#include "tree/tree.h"

struct overlay {
	const struct tree *tree;
	char *dir;
	struct stat *hidden;	/* the originals of the changed files */
	size_t nhidden;
};

/* Create an overlay in @dir, which must not exist yet. */
int overlay_begin(struct overlay *overlay, const struct tree *tree, const char *dir);
/* Remove the overlay's directory. Zeroed or ended, an overlay has none. */
void overlay_end(struct overlay *overlay);
/* Replace the file @path with @content, or remove it if @content is NULL. */
int overlay_put(struct overlay *overlay, const char *path, const struct blob *content);
/* Make real the directories that @recipe's paths go through, so ".." stays in the overlay. */
int overlay_prepare(const struct overlay *overlay, const struct recipe *recipe);

/* Translate a command's argument for the overlay, and return the directory to run it in. */
char *overlay_word(const struct overlay *overlay, const char *word);
const char *overlay_cwd(const struct overlay *overlay);
/* Return the first file in @reads that is the original of a changed file; or NULL. */
char *overlay_find_leak(const struct overlay *overlay, const char *reads);

#endif
