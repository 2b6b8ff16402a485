/* SPDX-License-Identifier: GPL-2.0 */
/* The first half of reading an object: where its atoms begin and end. */
#ifndef KLPCTL_EXTRACT_SPLIT_H
#define KLPCTL_EXTRACT_SPLIT_H

#include "extract/implicit_refs.h"
#include "extract/object.h"

/* Every byte that is loaded and not ignored gets an atom. @by_symbol has one slot a symbol. */
int split_object(struct object *object, const struct formats *formats,
		 const struct implicit_ref *implicit,
		 size_t nimplicit, struct atom **by_symbol);

/* Where in its symbol's section a relocation of the section @from points. */
int64_t rela_target(const struct object *object, const struct section *from,
		    const Elf64_Rela *rela);
/* Whether it is the one that leads from an alternative to its other code. */
bool rela_is_replacement(const struct object *object, const struct section *from,
			 const Elf64_Rela *rela);
/* An alternative that is empty points at whatever comes next, and means nothing by it. */
bool rela_is_ignored(const struct object *object, const struct section *from,
		     const Elf64_Rela *rela);

#endif
