/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find the units of vmlinux or a module that use a static function of a header. GCC describes each
 * function that a unit's code refers to, even if it is inlined and then optimised to nothing.
 */
#ifndef KLPCTL_DEBUG_DEFINERS_H
#define KLPCTL_DEBUG_DEFINERS_H

#include "base/map.h"
#include "elf/image.h"

/* Lines @first to @last of the source file @path, which is relative to the top of the source. */
struct definition_lines {
	const char *path;
	unsigned long first, last;
};

/*
 * Call @fn with the source file of each unit that has debug information, as the compiler spelt it,
 * and whether it has a function that is defined in any of the @n @places.
 */
void find_definers(const struct image *image, const struct definition_lines *places, size_t n,
		   void (*fn)(void *context, const char *source, bool has), void *context);

#endif
