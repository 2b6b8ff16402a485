/* SPDX-License-Identifier: GPL-2.0 */
/* Find references that have no relocation, because the assembler resolved them within a section. */
#ifndef KLPCTL_EXTRACT_IMPLICIT_REFS_H
#define KLPCTL_EXTRACT_IMPLICIT_REFS_H

#include "arch/arch.h"
#include "elf/image.h"

struct implicit_ref {
	const struct section *sec;
	uint64_t at, to;
	uint32_t type;
};

/* List the implicit references in @image, sorted by section and offset. Returns their number. */
size_t list_implicit_refs(const struct arch *arch, const struct image *image,
			  struct implicit_ref **list);
/* True for arm64's $x and $d symbols, which only say whether code or data follows. */
bool is_mapping_symbol(const char *name);

#endif
