/* SPDX-License-Identifier: GPL-2.0 */
/* The state of one run of "klpctl catch-up", which all its steps share. It is never freed. */
#ifndef KLPCTL_CATCHUP_RUN_H
#define KLPCTL_CATCHUP_RUN_H

#include <jansson.h>

#include "builder/request.h"
#include "catchup/record.h"
#include "catchup/review.h"
#include "catchup/texts.h"
#include "elf/account.h"
#include "tree/tree.h"

/* A CVE that the release lacks the fix of, by its record. */
struct cve {
	struct record record;
	struct review *review;		/* NULL unless there is one that fits */

	struct commits fixes;		/* those that the record names */
	struct commits own;		/* those, or their repeats, and the ones that mend them */
	struct commit *rewrite;		/* the review's diff; or NULL */
	struct commits taken;		/* its own and all that they need; or the rewrite */
	bool has_upstream_fix;		/* the last release that was read has all of the fix */
	bool in_source;			/* the kernel's source has its own commits already */

	/* Until it is settled, its commits go to the builder, and its status is only expected. */
	bool settled;
	bool skipped;			/* it is settled only because of its score */
	enum fix_status status;
	char *reason;			/* NULL for FIX_PATCHED */
	struct strings findings;	/* those that a review may accept */
};

enum outcome {
	OUTCOME_BUILT,
	OUTCOME_UP_TO_DATE,
	OUTCOME_NO_CHANGE,
};

struct run {
	struct request request;
	const char *scratch;
	char *release;
	bool is_running;
	struct linux_version base, to;

	struct repo stable;
	char *base_id, *to_id;
	struct branch branch;
	long to_time, records_time;	/* each may be UNKNOWN */

	struct cve *cves;		/* in the order of their IDs */
	size_t ncves;
	size_t nrecords, nunaffected, nunreadable;
	struct strings rejected;
	struct map reviews;		/* struct review, by CVE */

	struct tree tree;
	struct map built;		/* see catchup/unbuilt.h */
	struct map new_options;		/* those that the branch adds, without "CONFIG_" */
	struct texts texts;

	char *state_dir;
	json_t *state;			/* see catchup/state.h */
	struct map carried;		/* struct earlier_fix, by CVE */
	struct strings carried_ids;

	enum outcome outcome;
	char *name, *version, *output;	/* NULL if there is no patch */
	bool applied;
	struct strings warnings;
};

#define for_each_cve(pos, run) \
	for (struct cve *(pos) = (run)->cves; (pos) < (run)->cves + (run)->ncves; (pos)++)

/* Give @cve its final status. It takes over @reason. */
void settle(struct cve *cve, enum fix_status status, char *reason);
/* Make @cve not settled, with the status FIX_PATCHED. */
void expect_patched(struct cve *cve);
/* Return the CVE @id, or NULL if the release does not lack its fix. */
struct cve *find_cve(const struct run *run, const char *id);
/* Print a warning, and keep it for the report. */
PRINTF(2, 3) void warn(struct run *run, const char *fmt, ...);

#endif
