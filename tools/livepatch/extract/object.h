/* SPDX-License-Identifier: GPL-2.0 */
/* An object file, split into atoms that refer to each other. Threads may each use their own. */
#ifndef KLPCTL_EXTRACT_OBJECT_H
#define KLPCTL_EXTRACT_OBJECT_H

#include "base/map.h"
#include "extract/atom.h"
#include "extract/sections.h"

/* A zeroed object stands for a source file that does not exist in this version. */
struct object {
	struct image image;
	const struct arch *arch;
	struct atom **atoms;	/* sorted by section and offset */
	size_t natoms;
	struct atom **externs;
	size_t nexterns;
	struct map names;	/* maps each name, including aliases, to its atom */
	struct strings publics;	/* the global names */
};

#define for_each_atom(each, object) \
	for_each_of(struct atom, each, (object)->atoms, (object)->natoms)

void object_free(struct object *object);

/* Return the index of the section that holds @atom. */
static inline size_t section_index(const struct object *object, const struct atom *atom)
{
	return atom->sec - object->image.secs;
}

/* True if @atom is a fragment that only aligns what follows it. */
bool is_padding(const struct atom *atom);

#endif
