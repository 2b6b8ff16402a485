// SPDX-License-Identifier: GPL-2.0
/*
 * A record lists a fix for each branch, and does not say which is whose. The right ones are those
 * that the branch has.
 */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/merge.h"
#include "catchup/rewrite.h"
#include "catchup/triage.h"
#include "catchup/unbuilt.h"

#define UNBUILT "this configuration builds none of its files"

/* Returns false if the only commits that were found are copies of those that the record names. */
static bool find_fixes(const struct run *run, struct cve *cve)
{
	const struct record *record = &cve->record;
	bool named = false;

	for (const struct commit_pair *p = record->pairs; p < record->pairs + record->npairs; p++) {
		struct commit *own = p->fix ? find_commit(&run->branch, p->fix, false) : NULL;
		struct commit *copy = p->fix ? find_commit(&run->branch, p->fix, true) : NULL;

		if (own || copy)
			commits_add(&cve->fixes, own ?: copy);
		named |= !!own;
	}
	return named;
}

static void add_with_menders(struct commits *set, struct commit *commit)
{
	AUTO(commits_free) struct commits chain = {};

	/* Each mender is later than what it mends, so it is added after the place being read. */
	commits_add(&chain, commit);
	for (size_t i = 0; i < chain.n; i++) {
		commits_add(set, chain.v[i]);
		for (size_t j = 0; j < chain.v[i]->mended_by.n; j++)
			commits_add(&chain, chain.v[i]->mended_by.v[j]);
	}
}

/* Fill cve->own. Returns a fix that is reverted for good, or NULL. */
static const struct commit *find_own(struct cve *cve)
{
	const struct commit *reverted = NULL;

	for (size_t i = 0; i < cve->fixes.n; i++) {
		struct commit *fix = cve->fixes.v[i];

		while (fix->repeated_by)
			fix = fix->repeated_by;
		reverted = fix->reverted_by ? fix : reverted;
		add_with_menders(&cve->own, fix);
	}
	return reverted;
}

/* A review fits if it lists each of the CVE's own commits. */
static struct review *find_review(struct run *run, const struct cve *cve)
{
	struct review *review = map_get(&run->reviews, cve->record.id);

	for (size_t i = 0; review && i < cve->own.n; i++) {
		AUTO_FREE char *name = NULL;

		if (review_covers(review, cve->own.v[i]->id) ||
		    (review->leave_out && !review->commits.n))
			continue;
		name = name_of_commit(cve->own.v[i]);
		warn(run, "%s no longer fits, %s: it does not list %s", review->path,
		     review->leave_out ? "but the CVE stays left out" : "and is not used", name);
		return review->leave_out ? review : NULL;
	}
	return review;
}

/* Return why the branch does not have all of the fix, or NULL if it does. */
static char *why_no_fix(const struct run *run, const struct cve *cve, bool named)
{
	const struct record *record = &cve->record;
	AUTO_FREE char *fixed_in = version_text(&record->fixed_in);

	if (record->is_fixed_in_branch && version_compare(&record->fixed_in, &run->to) > 0)
		return format("it is fixed in %s, which is later than the releases that were read",
			      fixed_in);
	if (record->is_fixed_in_branch && !cve->fixes.n)
		return format("it is fixed in %s, but the tree lacks the commits of its record",
			      fixed_in);
	if (record->is_fixed_in_branch || named)
		return NULL;
	if (cve->fixes.n)
		return format("the branch has a copy of a fix, which its record does not yet list");
	if (!record->has_versions)
		return format("its record names no version, and no fix in this branch");
	return format("it has no fix in %lu.%lu.y yet", run->base.part[0], run->base.part[1]);
}

static bool has_only_unbuilt(struct run *run, const struct strings *files)
{
	for (size_t i = 0; i < files->n; i++)
		if (!is_unbuilt(run, files->v[i]))
			return false;
	return files->n;
}

static void settle_by_commits(struct run *run, struct cve *cve, const struct commit *reverted)
{
	AUTO_FREE char *name = NULL;
	bool matters = false;

	for (size_t i = 0; i < cve->own.n; i++) {
		const struct commit *commit = cve->own.v[i];

		matters |= may_matter(run, commit);
		if (!commit->nedits && commits_have(&cve->fixes, commit) && !name)
			name = name_of_commit(commit);
	}
	if (name) {
		settle(cve, FIX_NEEDS_REVIEW, format("its fix, %s, is an empty commit", name));
	} else if (!matters) {
		settle(cve, FIX_NOT_AFFECTED, format(UNBUILT));
	} else if (reverted) {
		name = name_of_commit(reverted->reverted_by);
		settle(cve, FIX_NEEDS_REVIEW, format("its fix is reverted by %s", name));
	} else {
		cve->in_source = is_in_source(run, &cve->own);
	}
}

static int triage_cve(struct run *run, struct cve *cve)
{
	bool named = find_fixes(run, cve);
	const struct commit *reverted = find_own(cve);
	AUTO_FREE char *no_fix = why_no_fix(run, cve, named);
	double score = cve->record.score, least = run->request.catch_up.min_score;

	cve->has_upstream_fix = !no_fix && !reverted;
	cve->review = find_review(run, cve);
	if (cve->review && cve->review->leave_out)
		settle(cve, FIX_NEEDS_REVIEW,
		       format("a review leaves it out: %s", cve->review->leave_out));
	else if (cve->review && cve->review->has_diff)
		return make_rewrite(run, cve);
	else if (no_fix && has_only_unbuilt(run, &cve->record.files))
		settle(cve, FIX_NOT_AFFECTED, format(UNBUILT));
	else if (no_fix)
		settle(cve, FIX_NEEDS_REVIEW, format("%s", no_fix));
	else
		settle_by_commits(run, cve, reverted);
	/* A higher --min-score must not take a fix out of the patch. */
	cve->skipped = !cve->settled && !cve->in_source && !cve->review && score != NO_SCORE &&
		       score < least && !map_get(&run->carried, cve->record.id);
	if (cve->skipped)
		settle(cve, FIX_NEEDS_REVIEW,
		       format("its score, %.1f, is below --min-score %g", score, least));
	return ST_OK;
}

int triage(struct run *run)
{
	int status = ST_OK;

	for_each_cve(cve, run)
		if (!status && !cve->settled)
			status = triage_cve(run, cve) ?: run->texts.status;
	return status;
}
