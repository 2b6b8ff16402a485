/* SPDX-License-Identifier: GPL-2.0 */
/* Open the directory in which a kernel was built, with or without O=. It is never written to. */
#ifndef KLPCTL_TREE_BUILD_TREE_H
#define KLPCTL_TREE_BUILD_TREE_H

#include <stdbool.h>

#include "tree/tree.h"

/* True if @dir holds a complete kernel build, and not just headers. */
bool is_build_tree(const char *dir);
int open_build_tree(struct tree *tree, const char *dir);

#endif
