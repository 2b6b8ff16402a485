/* SPDX-License-Identifier: GPL-2.0 */
/* Open the kernel that the command line names: from its build tree, or from Debian's packages. */
#ifndef KLPCTL_TREE_OPEN_H
#define KLPCTL_TREE_OPEN_H

#include "tree/tree.h"

/* The values of --kdir, --release, --root and --source. Each may be NULL. */
struct tree_choice {
	const char *kdir, *release, *root, *source;
};

int tree_open(struct tree *tree, const struct tree_choice *choice);

#endif
