/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Make what the debug and headers packages would give from the files that the machine boots. It is
 * kept in the user's cache directory, in RELEASE.image:
 *
 *	vmlinux		with a symbol table that is made from kallsyms
 *	modules/	each module, decompressed
 *	Module.symvers	from the export tables of those
 */
#ifndef KLPCTL_TREE_BOOT_FILES_H
#define KLPCTL_TREE_BOOT_FILES_H

#include "tree/tree.h"

/*
 * Set @dir to that directory, filling it first if necessary. @image is the boot image, and
 * @modules the directory of the modules. The release and configuration of @tree must be set.
 */
int open_boot_files(const struct tree *tree, const char *image, const char *modules, char **dir);

#endif
