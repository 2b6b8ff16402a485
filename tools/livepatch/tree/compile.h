/* SPDX-License-Identifier: GPL-2.0 */
/* Compiling one unit, outside its tree. Threads may use this. */
#ifndef KLPCTL_TREE_COMPILE_H
#define KLPCTL_TREE_COMPILE_H

#include "base/blob.h"
#include "tree/overlay.h"
#include "tree/recipe.h"

enum compile_mode {
	/* The kernel's command, and nothing else. */
	COMPILE_AS_IS,
	/* The same code, but each datum is referred to by its own symbol, or by an anchor. */
	COMPILE_FOR_VERIFY,
	/* So is each function, and any of them can be moved to a patch. With debug information. */
	COMPILE_FOR_PATCH,
};

/*
 * Make the file @object, from @overlay if that is not NULL. Returns whether it did, and
 * prints nothing: what the compiler said is added to @output.
 */
bool compile(const struct tree *tree, const struct recipe *recipe, const struct overlay *overlay,
	     enum compile_mode mode, const char *object, struct blob *output);

#endif
