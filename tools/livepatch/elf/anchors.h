/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find the stores to variables that no relocation shows.
 *
 * On most architectures the compiler takes the address of one variable (a section anchor) and
 * reaches its neighbours at fixed offsets from it. elf/tables.c needs to know whether a patch may
 * change its klp_patch tables in that way.
 */
#ifndef KLPCTL_ELF_ANCHORS_H
#define KLPCTL_ELF_ANCHORS_H

#include "elf/refs.h"

/* Register contents are not tracked, so these functions may report a store that cannot happen. */

/* True if any code takes the address of the start of the section that contains @place. */
bool section_has_anchor(const struct image *image, const struct refs *refs, uint64_t place);

/*
 * True if the code after the relocation @ref may store to @place, at an offset from the address
 * that @ref takes. That address must be in the same variable as @place, or be the start of its
 * section.
 */
bool anchor_stores_to(const struct image *image, const struct refs *refs, const struct ref *ref,
		      uint64_t place);

/*
 * List the bytes that the module's init function and its callees may store to, or take the address
 * of, through any anchor. The list is sorted, and each place is in the member "from". Returns false
 * if the search gave up because there are too many.
 */
bool list_anchored_places(const struct image *image, const struct refs *refs, struct ref **places,
			  size_t *n);

#endif
