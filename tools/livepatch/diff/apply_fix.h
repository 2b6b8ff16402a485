/* SPDX-License-Identifier: GPL-2.0 */
/* Apply all the edits of one fix to the copies of the source files, or none of them. */
#ifndef KLPCTL_DIFF_APPLY_FIX_H
#define KLPCTL_DIFF_APPLY_FIX_H

#include "diff/copies.h"
#include "diff/history.h"
#include "diff/options.h"

/* What the fixes of one series_apply() share. */
struct workspace {
	const struct apply_options *options;
	struct copies copies;
	struct history history;
	struct strings *warnings;
};

/*
 * Set the paths of @fix, and unless it is left out, apply @diff. If that does not apply, set the
 * fix's error. The status is only for other failures, such as a path that leaves the source.
 */
int apply_fix(struct workspace *workspace, struct fix *fix, struct diff *diff);

#endif
