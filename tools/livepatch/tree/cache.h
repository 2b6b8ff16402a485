/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache of a packaged kernel's source, which is unpacked and prepared only once. Each release
 * has these under the user's cache directory:
 *
 *	source/, build/	the trees, as after "make modules_prepare"
 *	commands	the command of each object file, one a line
 *	includes	"FILE:#include ..." for each such line of the source
 *	ready		written last; identifies the packages that the cache was made from
 */
#ifndef KLPCTL_TREE_CACHE_H
#define KLPCTL_TREE_CACHE_H

#include "tree/tree.h"

/*
 * Set the directories of @tree, filling the cache first if necessary. The release, compiler and
 * configuration of @tree must be set. The cache stays locked until the program exits, so that no
 * other run can rebuild it meanwhile.
 */
int cache_open(struct tree *tree, const char *tarball, const char *headers);

#endif
