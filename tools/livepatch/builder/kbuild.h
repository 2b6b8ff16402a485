/* SPDX-License-Identifier: GPL-2.0 */
/* What the tree's makefiles build in its configuration, and what a change to one does. */
#ifndef KLPCTL_BUILDER_KBUILD_H
#define KLPCTL_BUILDER_KBUILD_H

#include <stdbool.h>

#include "base/strings.h"
#include "diff/change.h"
#include "tree/tree.h"

/* From the least to the most. */
enum build_effect {
	EFFECT_NONE,
	EFFECT_ON_CONFIG,	/* on the configuration or the release, which stay as they are */
	EFFECT_ON_BUILD,	/* on what is built or how, and a patch would lack that */
};

bool is_makefile(const char *path);
bool is_member(const struct tree *tree, const char *target);
/* Whether the makefile of @dir, or the nearest above it, is read. */
bool dir_is_entered(const struct tree *tree, const char *dir);
/* Whether a part of the kernel comes of that. */
bool dir_is_built(const struct tree *tree, const char *dir);
/* Whether this C file is part of a program that the build runs. */
bool is_host_program(const struct tree *tree, const char *path);

/* As effect_of_other_file(). */
enum build_effect effect_of_makefile(const struct tree *tree, const struct change *change,
				     struct strings *new_sources, char **why);

#endif
