// SPDX-License-Identifier: GPL-2.0
/*
 * That the source has a fix says nothing until the kernel is known to have been built from it. The
 * builder proves that for each unit that a diff affects. So it is given the fix backwards, and
 * whatever it makes of that is thrown away.
 */
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/backports.h"
#include "catchup/merge.h"
#include "catchup/round.h"
#include "catchup/state.h"

#define UNPROVEN "the source has its fix, but that the kernel has it could not be shown"

/* Add to @all the commits of @cve, if they can be taken out together with those. */
static bool add_if_separable(struct run *run, const struct cve *cve, struct commits *all)
{
	struct commits more = {};

	for (size_t i = 0; i < all->n; i++)
		commits_add(&more, all->v[i]);
	for (size_t i = 0; i < cve->own.n; i++)
		commits_add(&more, cve->own.v[i]);
	if (merge_commits(run, &more, true, NULL).commit) {
		commits_free(&more);
		return false;
	}
	commits_free(all);
	*all = more;
	return true;
}

static void settle_backport(struct run *run, struct cve *cve, const struct round *round)
{
	const char *obstacle = "taking it out changes nothing";

	for (size_t i = 0; i < cve->own.n; i++) {
		const struct verdict *verdict = verdict_on(round, cve->own.v[i]);

		if (verdict)
			obstacle = verdict->verified && !verdict->beyond_proof ? NULL :
				   verdict->reason ?: "it changes more than code and variables";
		if (verdict && obstacle)
			break;
	}
	if (obstacle)
		settle(cve, FIX_NEEDS_REVIEW, format(UNPROVEN ": %s", obstacle));
	else
		settle(cve, FIX_NOT_AFFECTED, format("the kernel has its fix already"));
	remember_verdict(run, cve);
}

int check_backports(struct run *run)
{
	AUTO(commits_free) struct commits all = {};
	AUTO(round_end) struct round round = {};
	int status;

	/* A fix may come out only after a later one, which the first pass adds. */
	for (size_t pass = 0; pass < 2; pass++)
		for_each_cve(cve, run)
			if (cve->in_source && !cve->settled && !recall_verdict(run, cve) &&
			    !add_if_separable(run, cve, &all) && pass)
				settle(cve, FIX_NEEDS_REVIEW,
				       format(UNPROVEN ": later changes overlap it"));
	if (!all.n)
		return run->texts.status;
	note("checking that the kernel has %zu commit%s that its source has", all.n,
	     all.n == 1 ? "" : "s");
	round_begin(run, &round, &all, true);
	round.request.name = "klp_backports";
	round.request.verify_data = true;
	status = run->texts.status ?: round.n ? round_build(&round) : ST_OK;
	for_each_cve(cve, run)
		if (!status && cve->in_source && !cve->settled)
			settle_backport(run, cve, &round);
	return status ?: state_save(run);
}
