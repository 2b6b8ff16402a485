// SPDX-License-Identifier: GPL-2.0
/* A CVE has the worst status among the commits that it takes. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catchup/choose.h"
#include "catchup/learn.h"
#include "catchup/state.h"

static bool is_refused(const struct verdict *verdict)
{
	return verdict->status >= FIX_NEEDS_REVIEW && !verdict->blocked;
}

static bool review_accepts(const struct cve *cve, const struct commit *commit, const char *finding)
{
	return cve->review && strings_have(&cve->review->accepted, finding) &&
	       commits_have(&cve->taken, commit) &&
	       (commit->is_rewrite || review_covers(cve->review, commit->id));
}

/* The builder accepts a finding by its name, whichever commit causes it. A review does not. */
static void refuse_unreviewed(struct run *run, struct verdict *verdict)
{
	for (size_t i = 0; i < verdict->accepted.n; i++) {
		const char *finding = verdict->accepted.v[i];
		bool reviewed = false;

		for_each_cve(cve, run)
			reviewed |= review_accepts(cve, verdict->commit, finding);
		if (reviewed)
			continue;
		strings_add(&verdict->open, finding);
		verdict->status = FIX_NEEDS_REVIEW;
		verdict->blocked = false;
		verdict->reason =
			format("it may cause %s, which was accepted only for other commits",
			       finding);
	}
}

/* The reason names the commit, unless that is the CVE's only fix. */
static char *reason_for(const struct cve *cve, const struct verdict *verdict)
{
	AUTO_FREE char *name = name_of_commit(verdict->commit);

	if (cve->taken.n == 1 || commits_have(&cve->fixes, verdict->commit))
		return format("%s", verdict->reason);
	return format("it %s %s: %s", commits_have(&cve->own, verdict->commit) ? "is mended by" :
										 "needs",
		      name, verdict->reason);
}

static bool is_worse(const struct verdict *verdict, const struct verdict *other)
{
	static const int ranks[] = {
		[FIX_NOT_AFFECTED] = 0, [FIX_PATCHED] = 1, [FIX_PARTIAL] = 2,
		[FIX_NEEDS_REVIEW] = 3, [FIX_NEEDS_REBOOT] = 4,
	};

	return !other || ranks[verdict->status] > ranks[other->status];
}

/*
 * A fix that changes no code clears the kernel only if it was written for that code. One that needs
 * an earlier commit may mend a copy of the bug that this release has elsewhere.
 */
static char *why_not_cleared(const struct cve *cve, const struct round *round)
{
	AUTO_FREE char *name = NULL;

	for (size_t i = 0; i < cve->taken.n; i++) {
		const struct commit *commit = cve->taken.v[i];
		const struct verdict *verdict = verdict_on(round, commit);
		bool own = commit->is_rewrite || commits_have(&cve->own, commit);

		if (verdict && own && verdict->status != FIX_NOT_AFFECTED)
			return NULL;
		if (verdict && !own && !name)
			name = name_of_commit(commit);
	}
	if (cve->rewrite)
		return format("the diff in its review changes no code that this kernel runs");
	if (!name)
		return NULL;
	return format("its fix needs %s and then changes no code, so the bug may be elsewhere",
		      name);
}

/* Returns true if the CVE's status is news. */
static bool learn_of(struct run *run, struct cve *cve, const struct round *round)
{
	AUTO_FREE char *expected = format("%d %s", cve->status, cve->reason ?: ""), *found = NULL;
	AUTO_FREE char *not_cleared = why_not_cleared(cve, round);
	const struct verdict *worst = NULL;
	bool blocked = false;

	for (size_t i = 0; i < cve->taken.n; i++) {
		const struct verdict *verdict = verdict_on(round, cve->taken.v[i]);

		blocked |= verdict && verdict->blocked;
		if (verdict && !verdict->blocked && is_worse(verdict, worst))
			worst = verdict;
		for (size_t j = 0; verdict && j < verdict->open.n; j++)
			if (!strings_have(&cve->findings, verdict->open.v[j]))
				strings_add(&cve->findings, verdict->open.v[j]);
	}
	if (worst && is_refused(worst)) {
		settle(cve, worst->status, reason_for(cve, worst));
	} else if (blocked) {
		return false;
	} else if (!worst) {
		/* Without this, a fix that another has made already would be in no answer. */
		settle(cve, FIX_NEEDS_REVIEW,
		       format("its commits change nothing once the other fixes are made"));
		return true;
	} else if (not_cleared) {
		settle(cve, FIX_NEEDS_REVIEW, format("%s", not_cleared));
	} else if (round_fixes(round, cve->record.id)) {
		expect_patched(cve);
	} else if (worst->status != FIX_PATCHED) {
		settle(cve, worst->status, reason_for(cve, worst));
		cve->settled = false;
	} else {
		settle(cve, FIX_NEEDS_REVIEW, format("the builder does not record it as fixed"));
	}
	remember_verdict(run, cve);
	found = format("%d %s", cve->status, cve->reason ?: "");
	return strcmp(expected, found);
}

bool learn_from(struct run *run, struct round *round)
{
	bool news = false;

	for (struct verdict *v = round->verdicts; v < round->verdicts + round->n; v++) {
		refuse_unreviewed(run, v);
		if (is_refused(v) && strstr(v->reason, " does not compile ") &&
		    find_missing_name(run, v->commit, v->reason)) {
			v->blocked = true;
			news = true;
		}
	}
	for_each_cve(cve, run)
		if (!cve->settled)
			news |= learn_of(run, cve, round);
	return news;
}
