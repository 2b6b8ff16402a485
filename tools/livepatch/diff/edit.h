/* SPDX-License-Identifier: GPL-2.0 */
/* Parsed diffs, before they are applied to a source tree. */
#ifndef KLPCTL_DIFF_EDIT_H
#define KLPCTL_DIFF_EDIT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "diff/fix.h"

enum side { OLD, NEW };

struct hunk {
	unsigned long start[2], count[2];	/* indexed by enum side */
	struct strings lines;			/* each starts with ' ', '-', '+' or '\\' */
	bool cut_short;				/* its last lines were missing, and taken as empty */
};

/* What one diff does to one file. */
struct edit {
	char *name[2];		/* as the diff spells them; NULL where there is no file */
	enum { EDIT_IN_PLACE, EDIT_RENAME, EDIT_COPY } kind;
	struct hunk *hunks;
	size_t nhunks;
};

/* The diff in one mail, in one commit, or in a plain diff file. */
struct diff {
	struct fix fix;		/* what the message says; series_read() moves it to the series */
	struct edit *edits;
	size_t nedits;
	long strip;		/* as for "patch -p", or UNKNOWN */
};

struct diffs {
	struct diff *v;
	size_t n;
};

void diff_reverse(struct diff *diff);
void diff_free(struct diff *diff);
void diffs_free(struct diffs *diffs);

/* The first character of the lines that only @side has. */
static inline char mark_of(enum side side)
{
	return side == OLD ? '-' : '+';
}

#endif
