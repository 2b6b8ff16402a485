// SPDX-License-Identifier: GPL-2.0
/* Only direct calls and jumps are followed. */
#include "base/map.h"
#include "base/memory.h"
#include "extract/calls.h"

bool refers_to(const struct atom *function, const struct atom *target)
{
	for (size_t i = 0; i < function->nparts; i++)
		for_each_ref(ref, function->parts[i])
			if (ref->to == target)
				return true;
	return false;
}

size_t list_callees(const struct atom *function, const struct atom ***list)
{
	AUTO(map_free) struct map listed = {};
	size_t n = 0;

	*APPEND(*list, n) = function;
	*map_slot(&listed, function->name) = &listed;
	for (size_t i = 0; i < n; i++) {
		for_each_of(struct atom, part, (*list)[i]->parts, (*list)[i]->nparts) {
			for_each_ref(ref, part) {
				if (!ref->branch || ref->to->kind != ATOM_FUNCTION ||
				    map_get(&listed, ref->to->name))
					continue;
				*map_slot(&listed, ref->to->name) = &listed;
				*APPEND(*list, n) = ref->to;
			}
		}
	}
	return n;
}
