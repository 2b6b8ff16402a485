/* SPDX-License-Identifier: GPL-2.0 */
/* Work out, for the report, what in the source made each function change. */
#ifndef KLPCTL_EXTRACT_REASON_H
#define KLPCTL_EXTRACT_REASON_H

#include "extract/plan.h"

/*
 * Set the reason of each function whose action is not ACTION_KEEP. It is "new", "edited", "forced"
 * or "indirect"; or "clone", "inlines", "calls" or "uses", with a name in @detail.
 */
void assign_reasons(struct plan *plan);

/* True if the patch has a copy of the source's function @name, by itself or inlined in another. */
bool is_patched(const struct plan *plan, const char *name);
/* True if @after changed only because it calls or inlines functions that the patch does fix. */
bool only_uses_patched_code(const struct plan *plan, const struct atom *after);
/* Add to @names the edited functions that are inlined in @atom. */
void add_edited_inlines(const struct plan *plan, const struct atom *atom, struct strings *names);

#endif
