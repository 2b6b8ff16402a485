/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache of a packaged kernel's source, which is unpacked and prepared only once. Each release
 * has these under the user's cache directory:
 *
 *	source/		unless the source is a directory, which is used where it is
 *	build/		as after "make modules_prepare"
 *	commands	the command of each object file, one a line
 *	includes	"FILE:#include ..." for each such line of the source
 */
#ifndef KLPCTL_TREE_CACHE_H
#define KLPCTL_TREE_CACHE_H

#include "tree/tree.h"

/* What the cache is made from. The paths are absolute. */
struct ingredients {
	const char *source;		/* a directory, a tarball or a package */
	const char *config, *symvers;
	const char *package_file;	/* changes when the package that has @config does */
};

/*
 * Set the directories of @tree, filling the cache first if necessary. The release, compiler and
 * configuration of @tree must be set.
 */
int cache_open(struct tree *tree, const struct ingredients *from);

#endif
