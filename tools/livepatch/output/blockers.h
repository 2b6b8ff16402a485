/* SPDX-License-Identifier: GPL-2.0 */
/* Explaining blockers to the operator. They must be sorted as blockers_read() sorts them. */
#ifndef KLPCTL_OUTPUT_BLOCKERS_H
#define KLPCTL_OUTPUT_BLOCKERS_H

#include <stddef.h>

#include "loaded/blockers.h"

/* Return how many consecutive blockers, starting at index @first, have the same cause. */
size_t blocker_group_size(const struct blockers *blockers, size_t first);
const char *advice_for(const struct blocker *blocker);
/*
 * Print @stack and add it to @shown, unless it is there already or enough stacks have been shown.
 */
void print_new_stack(struct strings *shown, long pid, const struct strings *stack);
/* Print each group of patch @name's blockers, with its tasks, a few of their stacks, and advice. */
void print_blockers(const struct blockers *blockers, const char *name);

#endif
