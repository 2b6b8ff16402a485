/* SPDX-License-Identifier: GPL-2.0 */
/* Which source file a piece of vmlinux, or of a module, was compiled from. */
#ifndef KLPCTL_DEBUG_ORIGIN_H
#define KLPCTL_DEBUG_ORIGIN_H

#include <stddef.h>
#include <stdint.h>

#include "elf/image.h"

struct origins;

/* @image must outlast it. If that has no debug information, fewer places are known. */
struct origins *origins_open(const struct image *image);
void origins_close(struct origins *origins);

/* The function or variable that holds this place, or NULL. */
const Elf64_Sym *symbol_around(const struct image *image, size_t section, uint64_t offset);
/* The unit's path as the compiler spelt it, or only its last component; NULL if unknown. */
const char *origin_of(struct origins *origins, size_t section, uint64_t offset);

#endif
