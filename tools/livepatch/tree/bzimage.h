/* SPDX-License-Identifier: GPL-2.0 */
/* Take the kernel's ELF file, which has no symbol table, out of an x86 boot image. */
#ifndef KLPCTL_TREE_BZIMAGE_H
#define KLPCTL_TREE_BZIMAGE_H

#include "elf/image.h"

/*
 * @file is the content of the boot image at @path. The caller must call image_close() even if this
 * fails.
 */
int bzimage_open(struct image *vmlinux, const char *path, const struct blob *file);

#endif
