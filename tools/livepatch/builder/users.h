/* SPDX-License-Identifier: GPL-2.0 */
/* Find the units that refer to a global function. They must be patched if it cannot be replaced. */
#ifndef KLPCTL_BUILDER_USERS_H
#define KLPCTL_BUILDER_USERS_H

#include <stdbool.h>

#include "author/target.h"
#include "base/strings.h"
#include "tree/tree.h"

/*
 * Set @chosen for each member whose code or data refers to @symbol of @object, or to an alias of
 * it. This may choose too many. It always chooses the defining member, where a jump may have no
 * relocation. A use that cannot be traced to a member is described in @unknown.
 *
 * @kernel must have vmlinux, and @object is added to it. Not thread-safe.
 */
int find_users(const struct tree *tree, struct kernel *kernel, const char *object,
	       const char *symbol, bool *chosen, struct strings *unknown);

#endif
