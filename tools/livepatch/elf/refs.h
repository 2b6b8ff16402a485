/* SPDX-License-Identifier: GPL-2.0 */
/* What refers to what in a module, by its relocations. */
#ifndef KLPCTL_ELF_REFS_H
#define KLPCTL_ELF_REFS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "elf/image.h"

/* A place in the module as one ordered number: the section, then the offset. */
#define OFFSET_BITS	40
#define OFFSET(place)	((place) & ((1ULL << OFFSET_BITS) - 1))
#define PLACE(sec, off)	((uint64_t)(sec) << OFFSET_BITS | OFFSET(off))

/* A relocation, whose @to is 0 if @sym is not in the module; or the range that @sym covers. */
struct ref {
	uint64_t from, to;
	const Elf64_Sym *sym;
	bool branch;		/* it is the operand of a call or a jump */
};

struct refs {
	struct ref *v;		/* relocations of what is loaded, by where they apply */
	size_t n;
	struct ref *symbols;	/* functions and variables, as ranges */
	size_t nsymbols;
};

void refs_read(const struct image *image, struct refs *refs);
void refs_free(struct refs *refs);

void sort_refs(struct ref *refs, size_t n);
/* How many of the sorted @refs start before @place. */
size_t count_before(const struct ref *refs, size_t n, uint64_t place);
const struct ref *range_around(const struct ref *ranges, size_t n, uint64_t place);

static inline const struct section *section_at(const struct image *image, uint64_t place)
{
	return &image->secs[place >> OFFSET_BITS];
}

static inline const struct ref *symbol_around(const struct refs *refs, uint64_t place)
{
	return range_around(refs->symbols, refs->nsymbols, place);
}

/*
 * A call within one section has no relocation. Find the next bytes from *@at to @end that
 * look like a long call or jump, and set @to to the offset that they lead to. They may be
 * the middle of an instruction, so believe only one that hits the start of a function.
 */
bool next_branch(const struct image *image, const struct section *sec, uint64_t *at, uint64_t end,
		 uint64_t *to);
/* Whether a call may lead @offset bytes into the function @sym. */
bool is_entry_of(const struct image *image, const Elf64_Sym *sym, uint64_t offset);

#endif
