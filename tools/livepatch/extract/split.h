/* SPDX-License-Identifier: GPL-2.0 */
/* The first half of reading an object file: split its sections into atoms. */
#ifndef KLPCTL_EXTRACT_SPLIT_H
#define KLPCTL_EXTRACT_SPLIT_H

#include "extract/implicit_refs.h"
#include "extract/object.h"

/*
 * Create an atom for every allocated byte that is not in an ignored section. Fills in @by_symbol,
 * which has one slot for each symbol.
 */
int split_object(struct object *object, const struct formats *formats,
		 const struct implicit_ref *implicit, size_t nimplicit, struct atom **by_symbol);

/* Return the offset, in its symbol's section, that a relocation of the section @from points to. */
int64_t rela_target(const struct object *object, const struct section *from,
		    const Elf64_Rela *rela);
/* True if @rela is the pointer from a struct alt_instr to its replacement code. */
bool rela_is_replacement(const struct object *object, const struct section *from,
			 const Elf64_Rela *rela);
/*
 * True for R_*_NONE, and for the replacement pointer of an empty alternative, which points at
 * unrelated code that happens to come next.
 */
bool rela_is_ignored(const struct object *object, const struct section *from,
		     const Elf64_Rela *rela);

#endif
