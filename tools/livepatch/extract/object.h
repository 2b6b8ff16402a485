/* SPDX-License-Identifier: GPL-2.0 */
/* An object file, cut into atoms that refer to each other. Threads may use this. */
#ifndef KLPCTL_EXTRACT_OBJECT_H
#define KLPCTL_EXTRACT_OBJECT_H

#include "base/map.h"
#include "extract/atom.h"
#include "extract/sections.h"

/* One that is zeroed stands for a file that does not exist. */
struct object {
	struct image image;
	const struct arch *arch;
	struct atom **atoms;	/* by section and offset */
	size_t natoms;
	struct atom **externs;
	size_t nexterns;
	struct map names;	/* atoms, by each of their names */
	struct strings publics;	/* the names that other units can use */
};

#define for_each_atom(each, object) \
	for_each_of(struct atom, each, (object)->atoms, (object)->natoms)

void object_free(struct object *object);

/* The number of an atom's section. */
static inline size_t section_index(const struct object *object, const struct atom *atom)
{
	return atom->sec - object->image.secs;
}

/* A piece that is only there to align what follows. */
bool is_padding(const struct atom *atom);

#endif
