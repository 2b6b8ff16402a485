/* SPDX-License-Identifier: GPL-2.0 */
/* Modules' names, as the kernel spells them. */
#ifndef KLPCTL_BASE_MODNAME_H
#define KLPCTL_BASE_MODNAME_H

#include <stdbool.h>

/* What stands for a module's name where the object is the kernel itself. */
#define VMLINUX "vmlinux"

/* What the kernel would call "dir/my-fix.ko.xz": "my_fix". */
char *module_name_of(const char *path);
/* Names become parts of paths, so they are checked wherever they come from. */
bool is_module_name(const char *name);

#endif
