/* SPDX-License-Identifier: GPL-2.0 */
/* Find the source file that a place in vmlinux or a module was compiled from. */
#ifndef KLPCTL_DEBUG_ORIGIN_H
#define KLPCTL_DEBUG_ORIGIN_H

#include <stddef.h>
#include <stdint.h>

#include "elf/image.h"

struct origins;

/* @image must outlive the result. Without debug information, only static symbols are traced. */
struct origins *origins_open(const struct image *image);
void origins_close(struct origins *origins);

/* Return the function or variable that contains this place, or NULL. */
const Elf64_Sym *symbol_around(const struct image *image, size_t section, uint64_t offset);
/* Return the unit's path as the compiler spelt it, or only its base name; NULL if unknown. */
const char *origin_of(struct origins *origins, size_t section, uint64_t offset);

#endif
