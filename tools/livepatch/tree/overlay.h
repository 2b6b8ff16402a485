/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The source with some files changed, at the cost of a few directories: all else in it is a
 * symbolic link to the original. It must not be changed while a compiler reads it.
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

/* @dir must not exist yet. */
int overlay_begin(struct overlay *overlay, const struct tree *tree, const char *dir);
/* With NULL, the file is gone. */
int overlay_put(struct overlay *overlay, const char *path, const struct blob *content);
/* See to it that no ".." of this command leads back into the original. */
int overlay_prepare(const struct overlay *overlay, const struct recipe *recipe);

/* A word of a command, and the directory to run it in, for the overlay. */
char *overlay_word(const struct overlay *overlay, const char *word);
const char *overlay_cwd(const struct overlay *overlay);
/* The first of the files in @reads that the overlay should have hidden; or NULL. */
char *overlay_find_leak(const struct overlay *overlay, const char *reads);

#endif
