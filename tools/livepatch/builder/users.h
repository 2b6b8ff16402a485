/* SPDX-License-Identifier: GPL-2.0 */
/* Find the units that refer to a global function. They must be patched if it cannot be replaced. */
#ifndef KLPCTL_BUILDER_USERS_H
#define KLPCTL_BUILDER_USERS_H

#include <stdbool.h>

#include "base/strings.h"
#include "builder/build.h"

/*
 * Set @chosen for each member whose code or data refers to @symbol of @object, or to an alias of
 * it. This may choose too many. It always chooses the defining member, where a jump may have no
 * relocation. A use that cannot be traced to a member is described in @unknown.
 *
 * @object is added to the build's kernel, and so may be the modules that use it.
 * Not thread-safe.
 */
int find_users(struct build *build, const char *object, const char *symbol, bool *chosen,
	       struct strings *unknown);

#endif
