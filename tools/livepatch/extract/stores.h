/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Carry a changed initialiser as stores to the kernel's variable: the patch writes each changed
 * number or pointer when it comes, and restores it when it goes. skeleton/stores.h does that.
 */
#ifndef KLPCTL_EXTRACT_STORES_H
#define KLPCTL_EXTRACT_STORES_H

#include "extract/plan.h"

/*
 * Add the stores that turn the kernel's variable @before into @after. If that cannot be done, add
 * none, and return the reason as a clause.
 */
const char *add_variable_stores(struct plan *plan, const struct atom *before, struct atom *after);
/*
 * Add a store for each pointer that a variable has to the original of the private function @after.
 * Returns false, and adds none, if anything else holds its address.
 */
bool add_pointer_stores(struct plan *plan, struct atom *after);
/* Add the store that makes a module use the copy of @after as its init or exit function. */
void add_entry_store(struct plan *plan, struct atom *after);

#endif
