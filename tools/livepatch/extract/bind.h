/* SPDX-License-Identifier: GPL-2.0 */
/* What each reference of a copy leads to: the kernel's own thing, or another copy. */
#ifndef KLPCTL_EXTRACT_BIND_H
#define KLPCTL_EXTRACT_BIND_H

#include "extract/plan.h"

/* Fill in @ref->aim, or add a finding. It fails only if a module's file cannot be read. */
int bind_ref(struct plan *plan, const struct atom *from, struct ref *ref);

/* Whether the reference is written only once a module is patched, after the loader is done. */
static inline bool is_late(const struct ref *ref)
{
	return ref->dest.target && ref->dest.target->image.hdr.e_type == ET_REL;
}

#endif
