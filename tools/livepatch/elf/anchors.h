/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What code may change with no relocation to show it. On most machines the compiler takes the
 * address of one variable, the anchor, and reaches its neighbours at a distance from that.
 */
#ifndef KLPCTL_ELF_ANCHORS_H
#define KLPCTL_ELF_ANCHORS_H

#include "elf/refs.h"

/* Registers are not followed, so each of these may err, but towards "yes". */

/* Whether any code takes the address of the start of the section that @place is in. */
bool section_has_anchor(const struct image *image, const struct refs *refs, uint64_t place);

/* Whether the code after @ref stores to @place, from the start of its variable or section. */
bool anchor_stores_to(const struct image *image, const struct refs *refs, const struct ref *ref,
		      uint64_t place);

/*
 * The bytes that the module's init function, or what that calls, may store to or take the
 * address of, from any anchor. They are sorted, in the members "from". False if there are too many.
 */
bool list_anchored_places(const struct image *image, const struct refs *refs, struct ref **places,
			  size_t *n);

#endif
