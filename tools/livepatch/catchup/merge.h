/* SPDX-License-Identifier: GPL-2.0 */
/* Apply a set of commits to the kernel's source, each by a three-way merge. */
#ifndef KLPCTL_CATCHUP_MERGE_H
#define KLPCTL_CATCHUP_MERGE_H

#include "catchup/run.h"

struct conflict {
	struct commit *commit;		/* NULL if there is none */
	const struct file_edit *edit;
};

/* True if @commit changes a file that may have a part in the kernel. */
bool may_matter(struct run *run, const struct commit *commit);

/*
 * Merge @set in order, and return the first conflict. If @diffs is not NULL, it gets what each
 * commit changes, which is nothing if the source has that already. With @backwards, take the
 * commits out of the source instead, from the last one on.
 */
struct conflict merge_commits(struct run *run, const struct commits *set, bool backwards,
			      struct blob *diffs);
/* True if merging @set changes nothing, and has no conflict. */
bool is_in_source(struct run *run, const struct commits *set);
/* Add to @found the fewest earlier commits that resolve @conflict in @set. False if none do. */
bool find_earlier(struct run *run, const struct commits *set, struct conflict conflict,
		  struct commits *found);

#endif
