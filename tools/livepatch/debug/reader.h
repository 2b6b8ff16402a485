/* SPDX-License-Identifier: GPL-2.0 */
/* Open an image's DWARF, and helpers for queries that take several libdw calls. */
#ifndef KLPCTL_DEBUG_READER_H
#define KLPCTL_DEBUG_READER_H

#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/blob.h"
#include "elf/image.h"

struct reader {
	struct blob copy;
	Elf *elf;
	Dwarf *dwarf;
};

/* Return a unique pseudo-address for a place in a relocatable file. */
static inline uint64_t place_of(size_t section, uint64_t offset)
{
	return ((uint64_t)section << 32) + offset;
}

/*
 * Returns NULL on success, or else the reason. Prints nothing. Call reader_close() in either case.
 */
const char *reader_open(struct reader *reader, const struct image *image);
void reader_close(struct reader *reader);

/* Advance @child to the next child of @parent. It must be zeroed before the first call. */
bool next_child(Dwarf_Die *parent, Dwarf_Die *child);
/* Advance @unit to the next compilation unit. It must be zeroed before the first call. */
bool next_unit(const struct reader *reader, Dwarf_Die *unit);

/*
 * Store in @result the DIE that @attribute of @die refers to; or return NULL. @result may be @die.
 */
Dwarf_Die *die_follow(Dwarf_Die *die, unsigned int attribute, Dwarf_Die *result);
int64_t die_number(Dwarf_Die *die, unsigned int attribute, int64_t otherwise);
/* If @die is a variable with a fixed address, set @address and return true. */
bool die_address(Dwarf_Die *die, uint64_t *address);

#endif
