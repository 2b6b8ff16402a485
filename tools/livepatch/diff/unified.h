/* SPDX-License-Identifier: GPL-2.0 */
/* Unified diffs, with git's additions, among other text. */
#ifndef KLPCTL_DIFF_UNIFIED_H
#define KLPCTL_DIFF_UNIFIED_H

#include <stddef.h>

#include "diff/edit.h"

/* Some lines of an input. */
struct passage {
	const char *name;	/* of the input */
	char **v;
	size_t n;
	size_t first;		/* the number of v[0] in it */
};

/*
 * Add the edits to @diff, and the CVE numbers of the text before them. What looks like a part
 * of a diff, and cannot be used, is an error: to pass over it would lose a part of a fix.
 */
int read_unified(const struct passage *passage, struct diff *diff);
void find_cves(const char *text, struct strings *cves);

#endif
