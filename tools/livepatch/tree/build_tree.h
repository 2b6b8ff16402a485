/* SPDX-License-Identifier: GPL-2.0 */
/* The tree in which a kernel was built, with O= or without. Nothing in it is written to. */
#ifndef KLPCTL_TREE_BUILD_TREE_H
#define KLPCTL_TREE_BUILD_TREE_H

#include <stdbool.h>

#include "tree/tree.h"

/* Headers alone are not one. */
bool is_build_tree(const char *dir);
int open_build_tree(struct tree *tree, const char *dir);

#endif
