/* SPDX-License-Identifier: GPL-2.0 */
/* A module's relocations and symbols, indexed so that one can ask what refers to what. */
#ifndef KLPCTL_ELF_REFS_H
#define KLPCTL_ELF_REFS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "elf/image.h"

/* A "place" is a section index and an offset packed into one number, so that it can be sorted. */
#define OFFSET_BITS	40
#define OFFSET(place)	((place) & ((1ULL << OFFSET_BITS) - 1))
#define PLACE(sec, off)	((uint64_t)(sec) << OFFSET_BITS | OFFSET(off))

/*
 * A relocation at @from that points to @to, which is 0 if @sym is not defined in the module. The
 * same structure also holds the range [@from, @to) that the symbol @sym covers.
 */
struct ref {
	uint64_t from, to;
	const Elf64_Sym *sym;
	bool branch;		/* the relocation is the operand of a call or a jump */
};

struct refs {
	struct ref *v;		/* relocations of allocated sections, sorted by @from */
	size_t n;
	struct ref *symbols;	/* ranges of functions and variables, sorted */
	size_t nsymbols;
};

void refs_read(const struct image *image, struct refs *refs);
void refs_free(struct refs *refs);

void sort_refs(struct ref *refs, size_t n);
/* Return how many of the sorted @refs start before @place. */
size_t count_before(const struct ref *refs, size_t n, uint64_t place);
/* Return the one of the sorted @ranges that contains @place, or NULL. */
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
 * Find calls within one section, which have no relocation. Searches from *@at to @end for the next
 * bytes that look like a call or a long jump, and sets @to to their target's offset. The bytes may
 * be the middle of another instruction, so trust a result only if it is the entry of a function.
 */
bool next_branch(const struct image *image, const struct section *sec, uint64_t *at, uint64_t end,
		 uint64_t *to);
/* True if @offset bytes into the function @sym is an entry point of it. */
bool is_entry_of(const struct image *image, const Elf64_Sym *sym, uint64_t offset);

#endif
