/* SPDX-License-Identifier: GPL-2.0 */
/* Search the usual places for a kernel's files. Each returns a path, or NULL without a message. */
#ifndef KLPCTL_AUTHOR_LOCATE_H
#define KLPCTL_AUTHOR_LOCATE_H

#include "author/target.h"

/* Tries the build tree, the linux-symbols package, and the distribution's debug package. */
char *locate_vmlinux(const struct kernel *kernel);
/* Tries the patch's directory, the build tree, $INSTALL_MOD_PATH/lib/modules and /lib/modules. */
char *locate_module(const struct kernel *kernel, const char *patch_path, const char *name);

#endif
