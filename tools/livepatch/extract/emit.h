/* SPDX-License-Identifier: GPL-2.0 */
/* Writing a plan's copies into an object file. */
#ifndef KLPCTL_EXTRACT_EMIT_H
#define KLPCTL_EXTRACT_EMIT_H

#include "elf/maker.h"
#include "extract/plan.h"

/*
 * A symbol of the kernel is left undefined as "klp$OBJECT$SYMBOL": it waits for OBJECT,
 * and is the livepatch symbol SYMBOL. The skeleton does the same.
 */
#define BINDING_PREFIX "klp$"

void emit_copies(const struct plan *plan, struct maker *maker);
/* Once the copies are in: write @ref, which is of @unit, at another place. */
void emit_ref(struct maker *maker, size_t section, uint64_t at, uint32_t type,
	      const struct unit *unit, const struct ref *ref);

#endif
