/* SPDX-License-Identifier: GPL-2.0 */
/* Opening an image's debug information, and the questions that libdw has no one call for. */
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

/* What stands for an address in a file that is not linked yet. */
static inline uint64_t place_of(size_t section, uint64_t offset)
{
	return ((uint64_t)section << 32) + offset;
}

/* Returns NULL, or why it cannot; it prints nothing. reader_close() is due either way. */
const char *reader_open(struct reader *reader, const struct image *image);
void reader_close(struct reader *reader);

/* Step @child through the children of @parent. It must start out zeroed. */
bool next_child(Dwarf_Die *parent, Dwarf_Die *child);
/* The same for the units of a file. */
bool next_unit(const struct reader *reader, Dwarf_Die *unit);

/* What @die refers to by @attribute, in @result, which may be @die; or NULL. */
Dwarf_Die *die_follow(Dwarf_Die *die, unsigned int attribute, Dwarf_Die *result);
int64_t die_number(Dwarf_Die *die, unsigned int attribute, int64_t otherwise);
/* Whether it is a variable that has a fixed address. */
bool die_address(Dwarf_Die *die, uint64_t *address);

#endif
