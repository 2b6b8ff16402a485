// SPDX-License-Identifier: GPL-2.0
/* A digest covers an atom's parts and what they refer to, but not where any of them lies. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "builder/code_digests.h"
#include "extract/pair.h"
#include "extract/plan.h"
#include "tree/digest.h"

bool is_traced(const struct atom *atom)
{
	AUTO_FREE char *stem = atom->kind == ATOM_DATA ? stem_of(atom->name) : NULL;

	return stem ? !strcmp(stem, atom->name) : atom->kind == ATOM_FUNCTION;
}

static void add_bytes(struct blob *material, const struct atom *atom)
{
	blob_add(material, &atom->size, sizeof(atom->size));
	if (atom->data)
		blob_add(material, atom->data, atom->size);
}

static void add_ref(struct blob *material, const struct atom *from, const struct ref *ref)
{
	const struct atom *to = ref->to;
	uint64_t numbers[] = { ref->at, ref->type, ref->addend, to->rank };
	AUTO_FREE char *stem = to->kind == ATOM_LITERAL ? NULL : stem_of(name_of(to));

	blob_add(material, numbers, sizeof(numbers));
	digest_add(material, stem ?: "");
	if (to->owner != from->owner &&
	    (to->kind == ATOM_LITERAL || (to->kind == ATOM_DATA && !is_traced(to))))
		add_bytes(material, to);
}

static int compare_texts(const void *a, const void *b)
{
	return strcmp(*(char * const *)a, *(char * const *)b);
}

void digest_object(const struct object *object, struct strings *digests)
{
	for_each_atom(atom, object) {
		AUTO(blob_free) struct blob material = {};
		AUTO_FREE char *digest = NULL, *stem = NULL;

		if (atom->kind != ATOM_FUNCTION && atom->kind != ATOM_DATA)
			continue;
		for_each_of(struct atom, part, atom->parts, atom->nparts) {
			add_bytes(&material, part);
			for_each_ref(ref, part)
				add_ref(&material, part, ref);
		}
		stem = stem_of(atom->name);
		digest = digest_of(material.data, material.size);
		*APPEND(digests->v, digests->n) = format("%s %.32s", stem, digest);
	}
	if (digests->n)
		qsort(digests->v, digests->n, sizeof(*digests->v), compare_texts);
}

void add_differences(const struct strings *a, const struct strings *b, struct strings *names)
{
	for (size_t i = 0, j = 0; i < a->n || j < b->n;) {
		int order = i == a->n ? 1 : j == b->n ? -1 : strcmp(a->v[i], b->v[j]);
		const char *entry = order < 0 ? a->v[i] : b->v[j];
		AUTO_FREE char *name = format("%.*s", (int)strcspn(entry, " "), entry);

		if (order && !strings_have(names, name))
			strings_add(names, name);
		i += order <= 0;
		j += order >= 0;
	}
}
