/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Limits on what a patch holds. A small file can unpack to a huge table, and many entries can share
 * one long name, so the size of the file bounds neither memory nor time.
 * Documentation/livepatch/klpctl.rst lists them.
 */
#ifndef KLPCTL_ELF_LIMITS_H
#define KLPCTL_ELF_LIMITS_H

#include "elf/image.h"

/* Size limits, before and after decompression. A vmlinux with debug information is large. */
#define PATCH_SIZE_MAX	((size_t)256 << 20)
#define TARGET_SIZE_MAX	((size_t)4096 << 20)

/* The name of a symbol, a section, a parameter or a replaced function, in bytes. */
#define NAME_BYTES_MAX	1024
/* The names of all symbols together; and apart from them, those in the table of functions. */
#define NAMES_BYTES_MAX	(8 << 20)

/* Fail, and name the limit, if @patch is past one. It must have its sections and symbols. */
int check_limits(const struct image *patch);

#endif
