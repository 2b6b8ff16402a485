/* SPDX-License-Identifier: GPL-2.0 */
/* A kernel of which there are only Debian's packages: its source, headers and debug symbols. */
#ifndef KLPCTL_TREE_PACKAGED_H
#define KLPCTL_TREE_PACKAGED_H

#include "tree/tree.h"

/* The packages are installed, or unpacked, under @root; "" is this machine's. */
int open_packages(struct tree *tree, const char *root, const char *release);

#endif
