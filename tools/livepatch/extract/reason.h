/* SPDX-License-Identifier: GPL-2.0 */
/* What in the source made a function change. */
#ifndef KLPCTL_EXTRACT_REASON_H
#define KLPCTL_EXTRACT_REASON_H

#include "extract/plan.h"

/*
 * Give each function that is not kept a reason: "new", "edited", "forced" or "indirect";
 * or, with a name as its detail, "clone", "inlines", "calls" or "uses".
 */
void assign_reasons(struct plan *plan);

/* Whether a function has changed only by way of others, each of which the patch does fix. */
bool only_uses_patched_code(const struct plan *plan, const struct atom *after);

#endif
