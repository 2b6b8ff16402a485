/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find which files may include others, from their #include lines alone. A packaged tree has no .cmd
 * files, and running the preprocessor on every unit would take minutes.
 */
#ifndef KLPCTL_TREE_INCLUDERS_H
#define KLPCTL_TREE_INCLUDERS_H

#include "base/strings.h"
#include "tree/tree.h"

/* Add to @paths every file that includes one of them, even indirectly. It may add too many. */
int add_includers(const struct tree *tree, struct strings *paths);

#endif
