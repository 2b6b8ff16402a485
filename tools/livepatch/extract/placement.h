/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Find where the linker put each section of a unit, in a vmlinux or module whose symbols do not say
 * which file they come from. Thread-safe.
 */
#ifndef KLPCTL_EXTRACT_PLACEMENT_H
#define KLPCTL_EXTRACT_PLACEMENT_H

#include "extract/object.h"

struct placement {
	const struct object *object;
	const struct target *shipped;
	/* For each section of @object, the places at which it may start. */
	struct starts {
		uint64_t *v;
		size_t n;
		bool named;			/* it has a symbol to go by */
		const struct atom *misfit;	/* if @n is 0: what has another size, or is missing */
	} *starts;
};

void place_sections(struct placement *placement, const struct object *object,
		    const struct target *shipped);
void placement_free(struct placement *placement);

static inline struct starts *starts_of(const struct placement *placement, const struct atom *atom)
{
	return &placement->starts[section_index(placement->object, atom)];
}

/* Return the kernel's symbol for @atom, if its section is at @start; or NULL. */
const struct definition *definition_at(const struct target *shipped, const struct atom *atom,
				       uint64_t start);

#endif
