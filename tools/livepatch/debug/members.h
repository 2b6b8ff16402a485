/* SPDX-License-Identifier: GPL-2.0 */
/* Find the member of a variable that holds a given byte. */
#ifndef KLPCTL_DEBUG_MEMBERS_H
#define KLPCTL_DEBUG_MEMBERS_H

#include "debug/debug.h"

/* A number or pointer in a variable. That is the variable itself, if it has no members. */
struct debug_member {
	uint64_t offset, size;
	const char *name;	/* NULL if it is in no structure */
	const char *structure;	/* the tag of the innermost structure that has one; or "" */
	bool is_pointer;
	bool is_shared;		/* its bytes also hold other members: a bit-field, or a union's */
};

/* Returns false if no member of @variable holds the byte at @offset. */
bool find_member_at(const struct debug_variable *variable, uint64_t offset,
		    struct debug_member *member);

#endif
