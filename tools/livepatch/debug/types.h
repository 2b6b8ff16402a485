/* SPDX-License-Identifier: GPL-2.0 */
/* The types on which two versions of a unit disagree, so that they cannot share data. */
#ifndef KLPCTL_DEBUG_TYPES_H
#define KLPCTL_DEBUG_TYPES_H

#include <stddef.h>

#include "debug/debug.h"

struct type_change {
	const char *kind;	/* "layout" or "enum" */
	char *name;		/* "struct foo"; with no tag, its typedef, variable or enumerator */
	char *detail;		/* "member 'x' moved from 8 to 16" */
};

/*
 * Add to @changes, which only APPEND() may have grown. A structure that changed only by
 * embedding another is left out, as are types that one side lacks and those local to a function.
 */
void compare_types(const struct debug *before, const struct debug *after,
		   struct type_change **changes, size_t *n);
void type_changes_free(struct type_change *changes, size_t n);

#endif
