/* SPDX-License-Identifier: GPL-2.0 */
/* Find the members that depend on given source files. */
#ifndef KLPCTL_TREE_DEPENDENTS_H
#define KLPCTL_TREE_DEPENDENTS_H

#include <stdbool.h>

#include "base/strings.h"
#include "tree/tree.h"

/* A header with more readers than this is worth a cheaper test than to compile them. */
#define MANY_READERS 12

/*
 * Set @chosen for each member that reads one of @paths, and count the readers of each path. With
 * @until_many, the search may stop as soon as a header has more than MANY_READERS.
 */
int find_dependents(const struct tree *tree, const struct strings *paths, bool until_many,
		    bool *chosen, size_t *counts);

/* Set @chosen likewise without the preprocessor, and so for a packaged tree maybe for too many. */
int find_possible_dependents(const struct tree *tree, const struct strings *paths, bool *chosen);

#endif
