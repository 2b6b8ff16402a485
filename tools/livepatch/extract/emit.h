/* SPDX-License-Identifier: GPL-2.0 */
/* Write the plan's copies of functions and data into an object file. */
#ifndef KLPCTL_EXTRACT_EMIT_H
#define KLPCTL_EXTRACT_EMIT_H

#include "elf/maker.h"
#include "extract/plan.h"

/*
 * A reference to a kernel symbol is left undefined under the name "klp$OBJECT$SYMBOL". SYMBOL is
 * the name of the livepatch symbol, and it is relocated when OBJECT is patched. The skeleton uses
 * the same convention.
 */
#define BINDING_PREFIX "klp$"

/* True if the patch has a copy of a __sched function, and so a section SCHED_TEXT. */
bool has_sched_copies(const struct plan *plan);
void emit_copies(const struct plan *plan, struct maker *maker);
/*
 * Write a relocation for @ref, a reference of @unit, at @at in @section. Call emit_copies() first.
 */
void emit_ref(struct maker *maker, size_t section, uint64_t at, uint32_t type,
	      const struct unit *unit, const struct ref *ref);

#endif
