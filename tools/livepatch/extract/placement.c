// SPDX-License-Identifier: GPL-2.0
/*
 * The linker keeps a section in one piece. So it can only start where each of its symbols then
 * falls on a symbol of the same name. If that leaves several places, the references decide: the
 * true places of two sections agree with each reference between them, so if only one pair of places
 * does, that pair is the true one. Whatever is still open after that stays unknown.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/placement.h"
#include "extract/shipped.h"

const struct definition *definition_at(const struct target *shipped, const struct atom *atom,
				       uint64_t start)
{
	for_each_definition(def, shipped, atom->name)
		if (place_of(shipped, def->sym) == start + atom->start)
			return def;
	return NULL;
}

/* kallsyms lacks the compiler's labels. A weak symbol may have lost to that of another unit. */
static bool has_kernel_symbol(const struct atom *atom)
{
	return atom->name && atom->kind != ATOM_LITERAL && !atom->weak &&
	       !after_prefix(atom->name, ".L");
}

static bool has_start(const struct starts *starts, uint64_t start)
{
	for (size_t i = 0; i < starts->n; i++)
		if (starts->v[i] == start)
			return true;
	return false;
}

static void list_starts(const struct target *shipped, const struct atom *atom,
			struct starts *starts)
{
	for_each_definition(def, shipped, atom->name) {
		uint64_t start = place_of(shipped, def->sym) - atom->start;

		if (!has_start(starts, start))
			*APPEND(starts->v, starts->n) = start;
	}
	starts->named = true;
}

static void keep_starts_with(const struct target *shipped, const struct atom *atom,
			     struct starts *starts)
{
	size_t kept = 0;

	for (size_t i = 0; i < starts->n; i++)
		if (definition_at(shipped, atom, starts->v[i]))
			starts->v[kept++] = starts->v[i];
	starts->n = kept;
}

static void place_by_names(struct placement *placement)
{
	const struct target *shipped = placement->shipped;
	const struct atom *last = NULL;

	for_each_atom(atom, placement->object) {
		struct starts *starts = starts_of(placement, atom);
		const struct definition *any;

		if (!has_kernel_symbol(atom) || starts->misfit)
			continue;
		if (starts->named)
			keep_starts_with(shipped, atom, starts);
		else
			list_starts(shipped, atom, starts);
		any = target_seek(shipped, atom->name);
		if (!starts->n)
			starts->misfit = any && !strcmp(any->name, atom->name) ? last : atom;
		last = atom;
	}
}

/* If @atom's section is at @start, set @target to the place of the atom that @ref leads to. */
static bool follow(const struct placement *placement, const struct atom *atom, uint64_t start,
		   const struct ref *ref, uint64_t *target)
{
	const struct arch *arch = placement->object->arch;
	const struct relocation *relocation = relocation_of(arch, ref->type);
	uint64_t place = start + atom->start + ref->at;
	const char *word = relocation ? bytes_at(placement->shipped, place, relocation->size, true) :
					NULL;
	struct reloc_value found;

	if (!word)
		return false;
	found = read_reference(arch, placement->shipped, place, relocation, word);
	*target = found.value - ref->addend;
	return !~found.known && !found.import;
}

/* Returns true if @ref settles a section that was open. */
static bool place_by_reference(struct placement *placement, const struct atom *atom,
			       const struct ref *ref)
{
	struct starts *from = starts_of(placement, atom), *to;
	uint64_t target, here = 0, there = 0;
	size_t pairs = 0;

	if (!ref->to->sec || ref->to->sec == atom->sec)
		return false;
	to = starts_of(placement, ref->to);
	if (from->n < 2 && to->n < 2)
		return false;
	for (size_t i = 0; i < from->n; i++) {
		if (!follow(placement, atom, from->v[i], ref, &target) ||
		    !has_start(to, target - ref->to->start))
			continue;
		here = from->v[i];
		there = target - ref->to->start;
		pairs++;
	}
	if (pairs != 1)
		return false;
	from->v[0] = here;
	from->n = 1;
	to->v[0] = there;
	to->n = 1;
	return true;
}

void place_sections(struct placement *placement, const struct object *object,
		    const struct target *shipped)
{
	bool progress;

	*placement = (struct placement){
		object, shipped, xzalloc((object->image.nsecs + 1) * sizeof(*placement->starts)),
	};
	place_by_names(placement);
	do {
		progress = false;
		for_each_atom(atom, object)
			for_each_ref(ref, atom)
				progress |= place_by_reference(placement, atom, ref);
	} while (progress);
}

void placement_free(struct placement *placement)
{
	for (size_t i = 0; placement->starts && i < placement->object->image.nsecs; i++)
		free(placement->starts[i].v);
	free(placement->starts);
	placement->starts = NULL;
}
