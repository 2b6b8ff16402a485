/* SPDX-License-Identifier: GPL-2.0 */
/* One commit, mail or plain diff of a series, and what became of it when the series was applied. */
#ifndef KLPCTL_DIFF_FIX_H
#define KLPCTL_DIFF_FIX_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/strings.h"

/* @count lines from line @first, which counts from 1. If @count is 0, the gap above that line. */
struct line_range {
	unsigned long first, count;
};

/* A run of lines that a fix adds, removes or replaces. Context lines are not part of it. */
struct fix_range {
	const char *path;		/* one of the fix's @paths */
	struct line_range before;	/* in the kernel's source */
	struct line_range after;	/* in the source with all the applied fixes */
};

enum fix_state {
	FIX_APPLIED,
	FIX_LEFT_OUT,		/* the caller set @leave_out */
	FIX_DOES_NOT_APPLY,
	FIX_NEEDS_OTHER,	/* it does not apply, probably for lack of @needs */
};

struct fix {
	char *origin;		/* the file, and the place in it, for messages */
	char *subject;		/* or NULL */
	char *commit;		/* the commit's ID, or NULL */
	struct strings cves;	/* those that its message, or its cover letter, assigns to it */
	char *missing;		/* the parts that its series lacks, as "2/3, 3/3"; or NULL */

	bool leave_out;		/* set by the caller, for the next series_apply() */

	/* Each series_apply() sets the rest anew. */
	enum fix_state state;
	char *error;		/* why it does not apply, starting with @origin; or NULL */
	const struct fix *needs;
	struct strings paths;	/* the files that it changes, or would change */
	/* These are set only if it is applied. */
	struct blob *texts;	/* each of @paths as this fix leaves it; empty if it is removed */
	struct fix_range *ranges;
	size_t nranges;
};

/* True if @fix changes any of the lines @first to @last of @path, as numbered after all fixes. */
bool fix_changes_lines(const struct fix *fix, const char *path, unsigned long first,
		       unsigned long last);
/* Free what series_apply() has set. */
void fix_reset(struct fix *fix);
void fix_free(struct fix *fix);

#endif
