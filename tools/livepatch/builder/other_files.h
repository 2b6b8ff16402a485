/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a changed file that no unit reads would change the kernel all the same. */
#ifndef KLPCTL_BUILDER_OTHER_FILES_H
#define KLPCTL_BUILDER_OTHER_FILES_H

#include "builder/kbuild.h"

/*
 * A makefile may add a file to a list of objects, and still bear nothing. Then @new_sources
 * gets "dir/NEW.c=dir/SIBLING.o", where that is the target of a member from the same list.
 * NEW.c is not in the tree; whether the diff brings it is for the caller to see.
 * @why is set to words that can follow the file's name and a colon, or NULL if it bears nothing.
 */
enum build_effect effect_of_other_file(const struct tree *tree, const struct change *change,
				       struct strings *new_sources, char **why);

#endif
