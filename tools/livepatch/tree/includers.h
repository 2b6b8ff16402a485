/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which files may include some others, going by the text alone. A packaged tree has no
 * .cmd files to tell, and asking the compiler about every unit would take minutes.
 */
#ifndef KLPCTL_TREE_INCLUDERS_H
#define KLPCTL_TREE_INCLUDERS_H

#include "base/strings.h"
#include "tree/tree.h"

/* Add to @paths each file that includes one of them, however indirectly. It may add too many. */
int add_includers(const struct tree *tree, struct strings *paths);

#endif
