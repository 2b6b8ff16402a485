/* SPDX-License-Identifier: GPL-2.0 */
/* Unpack a packaged kernel's source, and check that it is the right one. */
#ifndef KLPCTL_TREE_SOURCE_H
#define KLPCTL_TREE_SOURCE_H

#include "tree/tree.h"

/* Make the directory @dir from @file, which is a tarball or Debian's package of one. */
int unpack_source(const char *file, const char *dir);
/* Fail unless the tree's source is clean, and of its version. @origin is only for messages. */
int check_source(const struct tree *tree, const char *origin);

#endif
