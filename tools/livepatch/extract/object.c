// SPDX-License-Identifier: GPL-2.0
/* Free an object, and recognise its padding. */
#include <stdlib.h>

#include "extract/object.h"

static void free_atoms(struct atom **atoms, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		free(atoms[i]->refs);
		free(atoms[i]->entries);
		free(atoms[i]->parts);
		free(atoms[i]);
	}
	free(atoms);
}

void object_free(struct object *object)
{
	free_atoms(object->atoms, object->natoms);
	free_atoms(object->externs, object->nexterns);
	map_free(&object->names);
	strings_free(&object->publics);
	image_close(&object->image);
	*object = (struct object){};
}

bool is_padding(const struct atom *atom)
{
	if (atom->kind != ATOM_FRAGMENT || atom->name || atom->nrefs || atom->nentries)
		return false;
	for (uint64_t i = 0; atom->data && !is_code(atom) && i < atom->size; i++)
		if (atom->data[i])
			return false;
	return true;
}
