/* SPDX-License-Identifier: GPL-2.0 */
/* The units that refer to a global function, for when it cannot be replaced where it is. */
#ifndef KLPCTL_BUILDER_USERS_H
#define KLPCTL_BUILDER_USERS_H

#include <stdbool.h>

#include "author/target.h"
#include "base/strings.h"
#include "tree/tree.h"

/*
 * Set @chosen for each member whose code or data refers to @symbol of @object, under any of its
 * names. It may choose too many, and always takes the member that defines it, where a jump can
 * leave no trace. A reference that is in no known member is added to @unknown, in words.
 * @kernel has vmlinux, and gets @object. One thread at a time.
 */
int find_users(const struct tree *tree, struct kernel *kernel, const char *object,
	       const char *symbol, bool *chosen, struct strings *unknown);

#endif
