/* SPDX-License-Identifier: GPL-2.0 */
/* Reuse the output of an earlier compile() whose inputs were all the same. Thread-safe. */
#ifndef KLPCTL_TREE_COMPILE_CACHE_H
#define KLPCTL_TREE_COMPILE_CACHE_H

#include "tree/overlay.h"
#include "tree/recipe.h"

/* The arguments of compile(), and the file that lists what the compiler read. */
struct compilation {
	const struct tree *tree;
	const struct recipe *recipe;
	const struct overlay *overlay;
	int mode;
	const char *object, *list;
};

/* Call this once, before any compile(). Without it, or if @limit is 0, nothing is cached. */
void compile_cache_open(const struct tree *tree, size_t limit);
/*
 * Return a digest of this program, the toolchain and the tree's paths; or NULL if nothing is
 * cached.
 */
const char *toolchain_digest(void);
/* Write the object and the list as the compiler would. Returns false if they are not cached. */
bool compile_cache_get(const struct compilation *job);
/* Store the object and the list of a compilation that has succeeded. */
void compile_cache_put(const struct compilation *job);

#endif
