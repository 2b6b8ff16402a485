/* SPDX-License-Identifier: GPL-2.0 */
/* The usual places of a kernel's files. Each gives a path, or NULL with no message. */
#ifndef KLPCTL_AUTHOR_LOCATE_H
#define KLPCTL_AUTHOR_LOCATE_H

#include "author/target.h"

/* A build tree; headers with the package of symbols; a distribution's debug package. */
char *locate_vmlinux(const struct kernel *kernel);
/* Beside the patch; in the build tree; installed, under $INSTALL_MOD_PATH or in the root. */
char *locate_module(const struct kernel *kernel, const char *patch_path, const char *name);

#endif
