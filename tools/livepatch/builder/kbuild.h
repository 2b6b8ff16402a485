/* SPDX-License-Identifier: GPL-2.0 */
/* What the tree's makefiles build in its configuration, and what effect a change to one has. */
#ifndef KLPCTL_BUILDER_KBUILD_H
#define KLPCTL_BUILDER_KBUILD_H

#include <stdbool.h>

#include "base/strings.h"
#include "diff/change.h"
#include "tree/tree.h"

/* The effect of a changed file on the kernel, from least to most serious. */
enum build_effect {
	EFFECT_NONE,
	EFFECT_ON_CONFIG,	/* the configuration or version, which a patch leaves alone */
	EFFECT_ON_BUILD,	/* what is built or how, which a patch cannot reproduce */
};

bool is_makefile(const char *path);
/* True if the object file @target is linked into vmlinux or a module. */
bool is_member(const struct tree *tree, const char *target);
/* True if kbuild reads the makefile of @dir or, if @dir has none, the nearest one above it. */
bool dir_is_entered(const struct tree *tree, const char *dir);
/*
 * True if this configuration builds any object under @dir. A directory without a makefile counts as
 * built if its parent is.
 */
bool dir_is_built(const struct tree *tree, const char *dir);
/* True if the C file @path is part of a host program that the build runs. */
bool is_host_program(const struct tree *tree, const char *path);

/* effect_of_other_file() for a makefile, with the same arguments and result. */
enum build_effect effect_of_makefile(const struct tree *tree, const struct change *change,
				     struct strings *new_sources, char **why);

#endif
