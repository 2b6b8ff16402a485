/* SPDX-License-Identifier: GPL-2.0 */
/* Give a packaged kernel's source the kernel's configuration. */
#ifndef KLPCTL_TREE_CONFIGURE_H
#define KLPCTL_TREE_CONFIGURE_H

#include "tree/tree.h"

/* The build directory must have a copy of the kernel's configuration as its .config. */
int configure(const struct tree *tree);
/* Fail unless the configuration that kbuild and the compiler see is the kernel's. */
int check_configured(const struct tree *tree);

#endif
