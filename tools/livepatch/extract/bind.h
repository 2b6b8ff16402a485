/* SPDX-License-Identifier: GPL-2.0 */
/* Decide where each reference in copied code points: to the kernel, or to another copy. */
#ifndef KLPCTL_EXTRACT_BIND_H
#define KLPCTL_EXTRACT_BIND_H

#include "extract/plan.h"

/* Fill in @ref->dest, or add a finding. Fails only if a module's file cannot be read. */
int bind_ref(struct plan *plan, const struct atom *from, struct ref *ref);

/* Bind the two pointers of @store, if it has them. */
int bind_store(struct plan *plan, struct store *store);

/* True if @ref is to a module's symbol, and so is relocated only when that module is patched. */
static inline bool is_late(const struct ref *ref)
{
	return ref->dest.target && ref->dest.target->image.hdr.e_type == ET_REL;
}

/*
 * True if @ref is to a module's init code or data. The skeleton relocates it as the module loads.
 */
static inline bool is_to_module_init(const struct ref *ref)
{
	return ref->dest.def && !ref->dest.def->listed;
}

#endif
