/* SPDX-License-Identifier: GPL-2.0 */
/* Find the users of a header's static functions, without compiling any. */
#ifndef KLPCTL_BUILDER_INLINE_USERS_H
#define KLPCTL_BUILDER_INLINE_USERS_H

#include "builder/build.h"
#include "debug/definers.h"

/* True if the kernel's debug information names those users. Otherwise each reader is preprocessed. */
bool describes_inlines(const struct tree *tree);
/*
 * Set @chosen for each of the members in @readers that may use a function defined in one of the @n
 * @places. A C file that cannot be examined counts as a user.
 */
int choose_inline_users(const struct build *build, const struct definition_lines *places, size_t n,
			const bool *readers, bool *chosen);

#endif
