/* SPDX-License-Identifier: GPL-2.0 */
/* The commits of a stable branch between two releases, and how they refer to each other. */
#ifndef KLPCTL_CATCHUP_BRANCH_H
#define KLPCTL_CATCHUP_BRANCH_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/map.h"
#include "base/strings.h"

#define COMMITS_MAX	200000
#define ORDER_STEP	((size_t)1 << 24)

/* The options of "git log" whose output branch_parse() reads. */
#define LOG_OPTIONS \
	"--reverse", "--topo-order", "--no-merges", "--raw", "--no-renames", "--no-abbrev", "-z", \
	"--no-color", "--no-notes", "--no-relative", "--encoding=UTF-8", "--format=%H%x00%B"

struct commit;

/* A set of commits, oldest first. Zeroed or freed, it is empty. */
struct commits {
	struct commit **v;
	size_t n;
};

struct file_edit {
	char *path;
	char *before, *after;	/* the IDs of its texts; NULL if it does not exist */
	bool is_plain;		/* a regular file, with a name that is safe in any command */
};

struct commit {
	size_t order;
	char *id, *subject;
	char *upstream;			/* the mainline commit that it is a copy of; or NULL */
	struct file_edit *edits;
	size_t nedits;
	bool is_rewrite;		/* it comes from a review, and @id is that file's name */

	struct commits needs;		/* earlier commits */
	struct commits mended_by;	/* later commits, also those that revert it */
	struct commit *reverted_by;
	struct commit *repeated_by;	/* a later commit that makes the same change again */
	struct strings brings;		/* the CVEs that it causes, and no later commit fixes */

	struct strings mends, reverts, needed_by;	/* the values of its tags */
};

struct branch {
	struct commits all;
	struct map by_id;	/* struct commits, by the first digits of either of their IDs */
	struct map by_subject;	/* struct commits */
	struct map by_path;	/* struct commits */
	struct commits **sets;	/* the values of those maps */
	size_t nsets;
};

/* Returns true if the set did not have it. */
bool commits_add(struct commits *set, struct commit *commit);
bool commits_have(const struct commits *set, const struct commit *commit);
void commits_free(struct commits *set);

/* @log is followed by a NUL. Call branch_free() even after a failure. */
int branch_parse(struct branch *branch, const struct blob *log);
void branch_free(struct branch *branch);

/* Return the last commit whose own ID, or with @upstream whose mainline ID, starts with @id. */
struct commit *find_commit(const struct branch *branch, const char *id, bool upstream);
/* Record that @later mends @commit, if both are given and in that order. */
void link_mending(struct commit *commit, struct commit *later);
/* Return its edit of @path, or NULL. */
const struct file_edit *edit_of(const struct commit *commit, const char *path);
/* Return a name for messages: the ID and the subject. */
char *name_of_commit(const struct commit *commit);

#endif
