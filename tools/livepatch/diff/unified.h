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

/*
 * Add the edits to @diff, with the CVE numbers in the text before them. Text that looks like part
 * of a diff but cannot be used is an error, because skipping it would lose part of a fix.
 */
int read_unified(const struct passage *passage, struct diff *diff);
void find_cves(const char *text, struct strings *cves);

#endif
