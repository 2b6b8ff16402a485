/* SPDX-License-Identifier: GPL-2.0 */
/* Explaining blockers, which must be in the order that blockers_read() gives. */
#ifndef KLPCTL_OUTPUT_BLOCKERS_H
#define KLPCTL_OUTPUT_BLOCKERS_H

#include <stddef.h>

#include "loaded/blockers.h"

/* How many in a row, from number @first, have the same cause. */
size_t blocker_group_size(const struct blockers *blockers, size_t first);
const char *advice_for(const struct blocker *blocker);
/* Unless it is among those in @shown, which it joins, or enough have been shown. */
void print_new_stack(struct strings *shown, long pid, const struct strings *stack);
/* Each group, with its tasks, some of their stacks, and the advice. @name is the patch's. */
void print_blockers(const struct blockers *blockers, const char *name);

#endif
