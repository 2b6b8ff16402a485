/* SPDX-License-Identifier: GPL-2.0 */
/* Describe the types that a change adds to a unit, so that two patches can compare them. */
#ifndef KLPCTL_DEBUG_ADDED_TYPES_H
#define KLPCTL_DEBUG_ADDED_TYPES_H

#include "debug/debug.h"

/* @file is as the compiler spelt it. Two types can share data if their @layout is equal. */
typedef void added_type_fn(void *context, const char *file, const char *name, const char *layout);

/*
 * Call @fn for each structure and union that only @after has, and for each enumerator of such an
 * enumeration or of an anonymous one. Either version may be NULL.
 */
void describe_added_types(const struct debug *before, const struct debug *after, added_type_fn *fn,
			  void *context);

#endif
