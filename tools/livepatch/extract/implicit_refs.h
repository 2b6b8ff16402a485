/* SPDX-License-Identifier: GPL-2.0 */
/* References that have no relocation, because they stay within their section. */
#ifndef KLPCTL_EXTRACT_IMPLICIT_REFS_H
#define KLPCTL_EXTRACT_IMPLICIT_REFS_H

#include "arch/arch.h"
#include "elf/image.h"

struct implicit_ref {
	const struct section *sec;
	uint64_t at, to;
	uint32_t type;
};

/* Every one in the code of @image, by section and place. Returns their number. */
size_t list_implicit_refs(const struct arch *arch, const struct image *image,
			  struct implicit_ref **list);
/* It only says whether code or data follows. */
bool is_mapping_symbol(const char *name);

#endif
