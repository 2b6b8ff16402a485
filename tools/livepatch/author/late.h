/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Handle a patch's uses of a patched module's static keys and static calls. The loader processes
 * those tables when the patch loads, which may be before the module's symbols are known.
 */
#ifndef KLPCTL_AUTHOR_LATE_H
#define KLPCTL_AUTHOR_LATE_H

#include "author/output.h"

#define JUMP_TABLE		"__jump_table"
#define STATIC_CALL_SITES	".static_call_sites"

/*
 * Both functions leave ordinary relocation sections, so call them before those are split by object.
 */

/*
 * Give each patched module its own table of the jumps that test its keys. Fails if the kernel's
 * livepatch core does not support such tables. Any symbol that this adds is in vmlinux.
 */
int defer_static_keys(struct output *out);
/*
 * Remove from .static_call_sites the calls that are relocated only when a module is patched. The
 * kernel then never rewrites them, and they go through their trampolines.
 */
int unlist_static_calls(struct output *out);

#endif
