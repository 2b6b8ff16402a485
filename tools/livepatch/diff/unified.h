/* SPDX-License-Identifier: GPL-2.0 */
/* Parse unified diffs, with git's extensions, that may be surrounded by other text. */
#ifndef KLPCTL_DIFF_UNIFIED_H
#define KLPCTL_DIFF_UNIFIED_H

#include <stddef.h>

#include "diff/edit.h"

/* Some lines of an input. */
struct passage {
	const char *name;	/* of the input */
	char **v;
	size_t n;
	size_t first;		/* the line number of v[0] in the input */
};

static inline struct passage passage_slice(const struct passage *whole, size_t from, size_t to)
{
	return (struct passage){ whole->name, whole->v + from, to - from, whole->first + from };
}

/*
 * Add the edits to @diff, and the text before them to its prose. Text that looks like part
 * of a diff but cannot be used is an error, because skipping it would lose part of a fix.
 */
int read_unified(const struct passage *passage, struct diff *diff);

#endif
