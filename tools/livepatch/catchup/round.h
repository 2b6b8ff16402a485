/* SPDX-License-Identifier: GPL-2.0 */
/* One run of the builder on some commits, in a process of its own. */
#ifndef KLPCTL_CATCHUP_ROUND_H
#define KLPCTL_CATCHUP_ROUND_H

#include "catchup/run.h"

/* What the builder says of one commit. */
struct verdict {
	struct commit *commit;
	struct blob diff;
	enum fix_status status;
	const char *reason;
	bool blocked;			/* by other commits, so it has no verdict of its own yet */
	bool verified;			/* the kernel has the code of the source in its units */
	bool beyond_proof;		/* it changes what is not compared with the kernel */
	struct strings open, accepted;	/* findings; @open has only those that can be accepted */
};

struct round {
	struct request request;		/* the caller sets what describes the patch */
	char *dir;
	struct verdict *verdicts;	/* in the builder's order */
	struct label *labels;
	size_t n;
	json_t *report;
	bool has_patch;			/* at request.output */
};

/*
 * Begin a round with what @commits change; they must merge. A commit that changes nothing is not in
 * it. With @backwards, the round takes the commits out of the source.
 */
void round_begin(struct run *run, struct round *round, const struct commits *commits,
		 bool backwards);
/* Returns ST_OK if the builder has answered for each commit, with a patch or without. */
int round_build(struct round *round);
/* Return the verdict on @commit, or NULL if it is not in the round. */
struct verdict *verdict_on(const struct round *round, const struct commit *commit);
/* True if the builder has recorded @cve as fixed. */
bool round_fixes(const struct round *round, const char *cve);
void round_end(struct round *round);

#endif
