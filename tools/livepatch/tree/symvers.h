/* SPDX-License-Identifier: GPL-2.0 */
/* Make the lines of Module.symvers from the export tables of vmlinux or a module. */
#ifndef KLPCTL_TREE_SYMVERS_H
#define KLPCTL_TREE_SYMVERS_H

#include "elf/image.h"

/* Append a line to @text for each export of @image. @owner is its name in those lines. */
int list_exports(const struct image *image, const char *owner, struct blob *text);

#endif
