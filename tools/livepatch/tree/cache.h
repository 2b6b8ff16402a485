/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A packaged kernel's source, unpacked and prepared once, under the user's cache directory:
 *
 *	source/, build/	the trees, as after "make modules_prepare"
 *	commands	the command of each object file, one a line
 *	includes	"FILE:#include ..." for each such line of the source
 *	ready		written last; it says what all this was made from
 */
#ifndef KLPCTL_TREE_CACHE_H
#define KLPCTL_TREE_CACHE_H

#include "tree/tree.h"

/*
 * For a tree that has its release, compiler and configuration; this sets its directories.
 * It holds the cache, against a run that would make it afresh, until the program ends.
 */
int cache_open(struct tree *tree, const char *tarball, const char *headers);

#endif
