/* SPDX-License-Identifier: GPL-2.0 */
/* Check whether code for one version of a structure or union can work on objects of the other. */
#ifndef KLPCTL_DEBUG_LAYOUT_H
#define KLPCTL_DEBUG_LAYOUT_H

#include "debug/internal.h"

/*
 * Describe the first incompatibility. Returns NULL if there is none, or if the only cause is an
 * embedded type, which is reported by itself. If the only incompatibilities are new members where
 * there were holes, and @in_holes is not NULL, their names are added to it.
 */
char *compare_layouts(const struct debug *before, struct type_record *old,
		      const struct debug *after, struct type_record *new, struct strings *in_holes);
/* Return how many members of @new have the name of a member of @old. */
size_t count_shared_members(const struct debug *before, struct type_record *old,
			    const struct debug *after, struct type_record *new);

#endif
