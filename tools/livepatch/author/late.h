/* SPDX-License-Identifier: GPL-2.0 */
/* A patched module's static keys and static calls, which the loader would need too soon. */
#ifndef KLPCTL_AUTHOR_LATE_H
#define KLPCTL_AUTHOR_LATE_H

#include "author/output.h"

#define JUMP_TABLE		"__jump_table"
#define STATIC_CALL_SITES	".static_call_sites"

/* Both leave ordinary relocation sections, which have yet to be split by object. */

/*
 * Give each module a table of the sites that test its keys. Fails if the
 * kernel has no such tables. A symbol that this adds is one of vmlinux.
 */
int defer_static_keys(struct output *out);
/* Leave calls that wait for a module to go through their trampolines. */
int unlist_static_calls(struct output *out);

#endif
