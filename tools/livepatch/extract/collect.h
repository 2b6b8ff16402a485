/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that goes into the patch: the replacements, the callbacks, and what they lead to. */
#ifndef KLPCTL_EXTRACT_COLLECT_H
#define KLPCTL_EXTRACT_COLLECT_H

#include "extract/plan.h"

/* Fill in the plan's copies and hooks, with findings for what would not work in a module. */
int collect_copies(struct plan *plan);

/* Whether the entry is of a constant written at boot. Its last reference is then to the value. */
bool is_boot_constant(const struct atom *entry);

#endif
