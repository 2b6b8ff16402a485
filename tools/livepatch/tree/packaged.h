/* SPDX-License-Identifier: GPL-2.0 */
/* Open a kernel from Debian's packages, without a build tree. */
#ifndef KLPCTL_TREE_PACKAGED_H
#define KLPCTL_TREE_PACKAGED_H

#include "tree/tree.h"

/*
 * The packages are installed or unpacked under @root. Pass "" for the running system. @source takes
 * the place of the source package, unless it is NULL.
 */
int open_packages(struct tree *tree, const char *root, const char *release, const char *source);

#endif
