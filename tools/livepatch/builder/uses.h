/* SPDX-License-Identifier: GPL-2.0 */
/* Find the places in one ELF file that refer to a function. Tables of metadata are left out. */
#ifndef KLPCTL_BUILDER_USES_H
#define KLPCTL_BUILDER_USES_H

#include <stdbool.h>
#include <stdint.h>

#include "arch/arch.h"
#include "author/target.h"
#include "base/strings.h"

struct use {
	size_t section;
	uint64_t offset;
};

struct uses {
	struct use *v;
	size_t n;
};

/*
 * A quick test of the string table: false if the file surely uses none of @names. Prints nothing.
 */
bool file_may_use(const char *path, const struct strings *names);
/* In an object file or a module, find where the global symbols @names are defined or used. */
void find_uses_by_name(const struct image *image, const struct strings *names,
		       struct uses *found);
/* In vmlinux, which may have no relocations, find all bytes that may refer to @address. */
void find_uses_by_address(const struct arch *arch, const struct target *vmlinux, uint64_t address,
			  struct uses *found);
void uses_free(struct uses *found);

#endif
