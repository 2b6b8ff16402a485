/* SPDX-License-Identifier: GPL-2.0 */
/* The places in one file that refer to a function. Tables that only list code are left out. */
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

/* A quick look, which is true when in doubt. It prints nothing. */
bool file_may_use(const char *path, const struct strings *names);
/* In an object file or a module: where globals of these @names are defined or used. */
void find_uses_by_name(const struct image *image, const struct strings *names,
		       struct uses *found);
/* In vmlinux, which need not keep its relocations: all bytes that could stand for @address. */
void find_uses_by_address(const struct arch *arch, const struct target *vmlinux, uint64_t address,
			  struct uses *found);
void uses_free(struct uses *found);

#endif
