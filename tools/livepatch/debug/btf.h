/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Check a unit's types against the BTF that the kernel was shipped with. The unit's old code proves
 * only the members that it uses, and the new code may use others. Thread-safe.
 */
#ifndef KLPCTL_DEBUG_BTF_H
#define KLPCTL_DEBUG_BTF_H

#include "base/map.h"
#include "base/strings.h"
#include "debug/debug.h"

struct kernel_types;

/*
 * @modules has the names of all modules, and @files maps each to its file. They must outlive
 * @types, which is never freed.
 */
int kernel_types_open(struct kernel_types **types, const char *vmlinux,
		      const struct strings *modules, const struct map *files);

/*
 * Describe the first type of a unit of @object that the kernel defines differently; or return NULL.
 * The types are those of @before, and those that only @after has. Each of the two may be NULL.
 */
char *compare_with_kernel(struct kernel_types *types, const char *object,
			  const struct debug *before, const struct debug *after);

#endif
