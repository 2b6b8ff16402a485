/* SPDX-License-Identifier: GPL-2.0 */
/* Open a kernel from Debian's source, headers and debug packages, without a build tree. */
#ifndef KLPCTL_TREE_PACKAGED_H
#define KLPCTL_TREE_PACKAGED_H

#include "tree/tree.h"

/* The packages are installed or unpacked under @root. Pass "" for the running system. */
int open_packages(struct tree *tree, const char *root, const char *release);

#endif
