// SPDX-License-Identifier: GPL-2.0
/* Compare atoms. If equality cannot be shown, they count as different. */
#include <string.h>

#include "base/memory.h"
#include "extract/compare.h"

/* Literals may point to other literals, so limit the recursion. */
#define DEPTH_MAX 8

static bool same_parts(const struct atom *before, const struct atom *after, int depth);

static char byte_at(const struct atom *atom, uint64_t i)
{
	return atom->data && i < atom->size ? atom->data[i] : 0;
}

bool same_bytes(const struct atom *before, const struct atom *after)
{
	uint64_t size = before->size > after->size ? before->size : after->size;

	/* Literals and data fragments may include trailing padding, so their sizes may differ. */
	if (before->size != after->size &&
	    (is_code(after) || (after->kind != ATOM_LITERAL && after->kind != ATOM_FRAGMENT)))
		return false;
	for (uint64_t i = 0; i < size; i++)
		if (byte_at(before, i) != byte_at(after, i))
			return false;
	return true;
}

/* True if two references, one in each version, point to the same thing. */
static bool same_target(const struct atom *before, const struct atom *after, int depth)
{
	if (before->kind == ATOM_LITERAL || after->kind == ATOM_LITERAL)
		return before->kind == after->kind && same_parts(before, after, depth + 1);
	if (after->owner && after->owner->peer && before->owner)
		return after->owner->peer == before->owner && after->rank == before->rank;
	if (is_public(before) && is_public(after))
		return !strcmp(before->name, after->name) && (!before->peer || !after->owner);
	/* Atoms without an owner match by section. compare_unowned() compares their content. */
	return before->sec && after->sec && !before->owner && !after->owner &&
	       !strcmp(before->sec->name, after->sec->name);
}

bool same_ref(const struct ref *before, const struct ref *after)
{
	return before->type == after->type && before->addend == after->addend &&
	       same_target(before->to, after->to, 0);
}

static bool same_part(const struct atom *before, const struct atom *after, int depth)
{
	if (before->kind != after->kind || before->nrefs != after->nrefs ||
	    !same_bytes(before, after) ||
	    (after->kind == ATOM_ENTRY && strcmp(before->sec->name, after->sec->name)))
		return false;
	for (size_t i = 0; i < after->nrefs; i++) {
		const struct ref *x = &before->refs[i], *y = &after->refs[i];

		if (x->at != y->at || x->addend != y->addend ||
		    (x->type != y->type && !(x->branch && y->branch)) ||
		    !same_target(x->to, y->to, depth))
			return false;
	}
	return true;
}

static bool same_parts(const struct atom *before, const struct atom *after, int depth)
{
	if (before->nparts != after->nparts || depth > DEPTH_MAX)
		return false;
	for (size_t i = 0; i < after->nparts; i++)
		if (!same_part(before->parts[i], after->parts[i], depth))
			return false;
	return true;
}

bool same_atom(const struct atom *before, const struct atom *after)
{
	return same_parts(before, after, 0);
}

static int compare_places(const void *a, const void *b)
{
	const struct atom *x = *(struct atom * const *)a, *y = *(struct atom * const *)b;

	return strcmp(x->sec->name, y->sec->name) ?: (x->start > y->start) - (x->start < y->start);
}

static size_t list_unowned(const struct object *object, struct atom ***unowned)
{
	size_t n = 0;

	for_each_atom(atom, object)
		if (!atom->owner && !is_padding(atom))
			*APPEND(*unowned, n) = atom;
	if (n)
		qsort(*unowned, n, sizeof(**unowned), compare_places);
	return n;
}

void compare_unowned(const struct object *before, const struct object *after,
		     struct strings *sections)
{
	AUTO_FREE struct atom **old = NULL;
	AUTO_FREE struct atom **new = NULL;
	size_t nold = list_unowned(before, &old), nnew = list_unowned(after, &new);

	for (size_t i = 0, j = 0; i < nold || j < nnew;) {
		int order = i == nold ? 1 : j == nnew ? -1 :
			    strcmp(old[i]->sec->name, new[j]->sec->name);
		const char *section = (order < 0 ? old[i] : new[j])->sec->name;

		if ((order || !same_part(old[i], new[j], 0)) && !strings_have(sections, section))
			strings_add(sections, section);
		i += order <= 0;
		j += order >= 0;
	}
}
