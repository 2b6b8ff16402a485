/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Collect what goes into the patch: replacements, callbacks, and all the new code and data that
 * they refer to.
 */
#ifndef KLPCTL_EXTRACT_COLLECT_H
#define KLPCTL_EXTRACT_COLLECT_H

#include "extract/plan.h"

/* Fill in the plan's copies and hooks. Adds a finding for each that would not work in a module. */
int collect_copies(struct plan *plan);

/*
 * True if @entry is a table entry for a runtime constant, which the kernel writes into its code at
 * boot. After collect_copies(), the entry's last reference is to the variable with the value.
 */
bool is_boot_constant(const struct atom *entry);

#endif
