/* SPDX-License-Identifier: GPL-2.0 */
/* Find where the new code trusts a value that the running kernel may never have had. */
#ifndef KLPCTL_STATE_VALUES_H
#define KLPCTL_STATE_VALUES_H

#include "state/edits.h"

/* Check each new variable and member that one function sets and another reads. */
void check_new_state(struct plan *plan, const struct edits *edits);
/*
 * Check for members whose values get other numbers, where they are stored and where they are read.
 */
void check_renumbering(struct plan *plan, const struct edits *edits);
/* Check what the kernel may have made from the old value of each variable that the patch writes. */
void check_stores(struct plan *plan);

#endif
