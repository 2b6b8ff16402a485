/* SPDX-License-Identifier: GPL-2.0 */
/* Whether code for one version of a structure or union can work on objects of the other. */
#ifndef KLPCTL_DEBUG_LAYOUT_H
#define KLPCTL_DEBUG_LAYOUT_H

#include "debug/internal.h"

/* The first thing against it, in words; NULL if there is none, or an embedded type is to blame. */
char *compare_layouts(const struct debug *before, struct type_record *old,
		      const struct debug *after, struct type_record *new);

#endif
