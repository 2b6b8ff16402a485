/* SPDX-License-Identifier: GPL-2.0 */
/* Find the users of a header's static functions from the kernel's own debug information. */
#ifndef KLPCTL_BUILDER_INLINE_USERS_H
#define KLPCTL_BUILDER_INLINE_USERS_H

#include "debug/definers.h"
#include "tree/tree.h"

/* True if the kernel was built with the debug information that this needs. */
bool can_find_inline_users(const struct tree *tree);
/*
 * Set @chosen for each of the members in @readers that may use a function defined in one of the @n
 * @places. A C file that has no debug information counts as a user.
 */
int choose_inline_users(const struct tree *tree, const struct definition_lines *places, size_t n,
			const bool *readers, bool *chosen);

#endif
