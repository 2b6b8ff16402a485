/* SPDX-License-Identifier: GPL-2.0 */
/* Parsed diffs, before they are applied to a source tree. */
#ifndef KLPCTL_DIFF_EDIT_H
#define KLPCTL_DIFF_EDIT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/macros.h"
#include "base/strings.h"
#include "diff/fix.h"

enum side { OLD, NEW };

struct hunk {
	unsigned long start[2], count[2];	/* indexed by enum side */
	struct strings lines;			/* each starts with ' ', '-', '+' or '\\' */
	bool cut_short;				/* missing last lines were taken as empty */
};

/* What one diff does to one file. */
struct edit {
	char *name[2];		/* as the diff spells them; NULL where there is no file */
	enum { EDIT_IN_PLACE, EDIT_RENAME, EDIT_COPY } kind;
	struct hunk *hunks;
	size_t nhunks;
};

/* Where a mail stands in its thread and in its series. */
struct envelope {
	size_t input;			/* the same for all mails of one mailbox */
	char *id;			/* its Message-ID, or NULL */
	struct strings references;	/* the IDs of the mails that it follows */
	unsigned long version;
	unsigned int part, parts;	/* @parts is 0 if it has no number */
	bool reply;
	bool has_hunk;			/* set only in a reply that is left out */
	bool grouped;			/* its series has been looked for */
};

/* The diff in one mail, in one commit, or in a plain diff file. */
struct diff {
	struct fix fix;		/* what the message says; series_read() moves it to the series */
	struct envelope envelope;
	struct strings prose;	/* the lines before the first edit, while it is being read */
	struct strings mentioned;	/* all the CVEs in its message */
	struct strings mends;	/* the values of its "Fixes:" tags */
	struct edit *edits;
	size_t nedits;
	long strip;		/* as for "patch -p", or UNKNOWN */
	bool reversed;
};

struct diffs {
	struct diff *v;
	size_t n;
	const char *scratch_dir;
	size_t inputs;		/* how many files have been read */
	struct strings *warnings;
};

void diff_reverse(struct diff *diff);
void diff_free(struct diff *diff);
PRINTF(3, 4) void diffs_warn(struct diffs *diffs, const struct diff *about, const char *fmt, ...);
void diffs_free(struct diffs *diffs);

/* The first character of the lines that only @side has. */
static inline char mark_of(enum side side)
{
	return side == OLD ? '-' : '+';
}

#endif
