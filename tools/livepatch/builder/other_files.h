/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Decide whether a changed file that no unit reads, such as a makefile, still affects the kernel.
 */
#ifndef KLPCTL_BUILDER_OTHER_FILES_H
#define KLPCTL_BUILDER_OTHER_FILES_H

#include "builder/kbuild.h"

/*
 * Return the effect of @change on the kernel. Sets @why to a reason that can follow "FILE: " in a
 * message, or to NULL for EFFECT_NONE.
 *
 * A makefile that only adds a C file to a list of objects has EFFECT_NONE. @new_sources then gets
 * "dir/NEW.c=dir/SIBLING.o", where SIBLING.o is a member from the same list whose command can
 * compile the new file. The caller must check that the diff really adds NEW.c.
 */
enum build_effect effect_of_other_file(const struct tree *tree, const struct change *change,
				       struct strings *new_sources, char **why);

#endif
