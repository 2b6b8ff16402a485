/* SPDX-License-Identifier: GPL-2.0 */
/* Compile one unit, with the output outside the kernel's tree. Thread-safe. */
#ifndef KLPCTL_TREE_COMPILE_H
#define KLPCTL_TREE_COMPILE_H

#include "base/blob.h"
#include "tree/overlay.h"
#include "tree/recipe.h"

enum compile_mode {
	/* Use the kernel's command unchanged. */
	COMPILE_AS_IS,
	/* Generate the same code, but refer to each variable by its own symbol, or by an anchor. */
	COMPILE_FOR_VERIFY,
	/*
	 * Also give each function its own section, so it can be copied. Add debug information, and
	 * GIMPLE_SECTION.
	 */
	COMPILE_FOR_PATCH,
	/* Only preprocess, and write a digest of the result in place of an object. */
	COMPILE_TO_DIGEST,
	/* Only preprocess, and write what list_used_functions() finds in place of an object. */
	COMPILE_TO_FUNCTIONS,
};

/*
 * Compile to the file @object, from @overlay if that is not NULL. Returns true on success. Prints
 * nothing: the compiler's messages are appended to @output. The files that it read are listed in
 * "@object.d".
 */
bool compile(const struct tree *tree, const struct recipe *recipe, const struct overlay *overlay,
	     enum compile_mode mode, const char *object, struct blob *output);

#endif
