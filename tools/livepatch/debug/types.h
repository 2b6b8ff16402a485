/* SPDX-License-Identifier: GPL-2.0 */
/* Find the types that differ between two versions of a unit, so that they cannot share data. */
#ifndef KLPCTL_DEBUG_TYPES_H
#define KLPCTL_DEBUG_TYPES_H

#include <stddef.h>

#include "debug/debug.h"

struct type_change {
	const char *kind;	/* "layout" or "enum" */
	char *name;		/* "struct foo"; with no tag, its typedef, variable or enumerator */
	char *detail;		/* "member 'x' moved from 8 to 16" */
	/* For a layout: where the type is defined, as the compiler spelt it. */
	const char *file;
	/* The new members, if they are in holes and nothing moves. */
	struct strings in_holes;
};

/*
 * Append the differences to @changes, an array that only APPEND() may have grown. This leaves out a
 * structure that changed only because it embeds a changed one, types that only one version has, and
 * types that are local to a function.
 */
void compare_types(const struct debug *before, const struct debug *after,
		   struct type_change **changes, size_t *n);
void type_changes_free(struct type_change *changes, size_t n);

/* A structure or union at file scope. The strings belong to its debug information. */
struct debug_type {
	const char *name, *file;
};

/* List the structures and unions that @debug has and @other lacks. Returns their number. */
size_t list_own_types(const struct debug *debug, const struct debug *other,
		      struct debug_type **list);
/*
 * Describe why code for the type @new of @after cannot work on objects of the type @old of @before;
 * or return NULL. Sets @shared to the number of member names that they have in common.
 */
char *compare_renamed(const struct debug *before, const char *old, const struct debug *after,
		      const char *new, size_t *shared);

/*
 * Return a type or a static variable that has an object of the type @name in it, or with @pointers
 * also a pointer to one; or NULL.
 */
const char *find_container(const struct debug *debug, const char *name, bool pointers);

#endif
