/* SPDX-License-Identifier: GPL-2.0 */
/* Find the members that depend on given source files. */
#ifndef KLPCTL_TREE_DEPENDENTS_H
#define KLPCTL_TREE_DEPENDENTS_H

#include <stdbool.h>

#include "base/strings.h"
#include "tree/tree.h"

/* The most units that one patch may compile. */
#define UNITS_MAX 1000

/* Set @chosen for each member that reads one of @paths, and @used for each path that is read. */
int find_dependents(const struct tree *tree, const struct strings *paths, bool *chosen, bool *used);

#endif
