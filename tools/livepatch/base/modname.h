/* SPDX-License-Identifier: GPL-2.0 */
/* Module names, in the form that the kernel uses. */
#ifndef KLPCTL_BASE_MODNAME_H
#define KLPCTL_BASE_MODNAME_H

#include <stdbool.h>

/* The object name of the kernel itself, as opposed to a module. */
#define VMLINUX "vmlinux"

/* Return the module name for a file name: "dir/my-fix.ko.xz" gives "my_fix". */
char *module_name_of(const char *path);
/*
 * True if @name is a valid module name. Names become parts of paths, so check every one that is
 * read.
 */
bool is_module_name(const char *name);

#endif
