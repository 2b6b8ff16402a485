// SPDX-License-Identifier: GPL-2.0
/*
 * Each CVE's commits are chosen as if it were the only one. So leaving out one CVE does not change
 * what another needs, and a verdict on those commits holds in later runs.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catchup/choose.h"
#include "catchup/doubts.h"
#include "catchup/merge.h"
#include "catchup/state.h"

#define TAKEN_MAX	32
#define SEARCHES_MAX	3
#define NAME_LETTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789"

/* Add @commit, with what it needs and what mends it. This stops soon after the limit. */
static void take(struct run *run, struct commits *set, struct commit *commit)
{
	if (set->n > TAKEN_MAX || !commits_add(set, commit))
		return;
	for (size_t i = 0; i < commit->mended_by.n; i++)
		take(run, set, commit->mended_by.v[i]);
	if (commit->repeated_by)
		take(run, set, commit->repeated_by);
	for (size_t i = 0; may_matter(run, commit) && i < commit->needs.n; i++)
		if (may_matter(run, commit->needs.v[i]))
			take(run, set, commit->needs.v[i]);
}

static char *describe_conflict(struct conflict conflict, const char *what_with)
{
	AUTO_FREE char *name = name_of_commit(conflict.commit);

	if (!conflict.edit->is_plain)
		return format("%s changes %s, which is not a plain file", name,
			      conflict.edit->path);
	return format("%s conflicts with %s in %s", name, what_with, conflict.edit->path);
}

static void choose_for(struct run *run, struct cve *cve)
{
	commits_free(&cve->taken);
	if (cve->rewrite)
		commits_add(&cve->taken, cve->rewrite);
	for (size_t i = 0; !cve->rewrite && i < cve->own.n; i++)
		take(run, &cve->taken, cve->own.v[i]);
	while (cve->taken.n <= TAKEN_MAX) {
		struct conflict conflict = merge_commits(run, &cve->taken, false, NULL);
		AUTO(commits_free) struct commits found = {};

		if (!conflict.commit) {
			if (!settle_by_doubts(run, cve))
				recall_verdict(run, cve);
			return;
		}
		if (!find_earlier(run, &cve->taken, conflict, &found)) {
			settle(cve, FIX_NEEDS_REVIEW,
			       describe_conflict(conflict, "the kernel's source"));
			return;
		}
		for (size_t i = 0; i < found.n; i++)
			take(run, &cve->taken, found.v[i]);
	}
	commits_free(&cve->taken);
	settle(cve, FIX_NEEDS_REVIEW, format("its fix needs more than %d commits", TAKEN_MAX));
}

/* A CVE below --min-score is wanted after all if another needs its fix. Returns true if any is. */
static bool want_included(struct run *run, const struct commits *all)
{
	bool any = false;

	for_each_cve(cve, run) {
		for (size_t i = 0; cve->skipped && i < cve->fixes.n; i++) {
			if (!commits_have(all, cve->fixes.v[i]))
				continue;
			expect_patched(cve);
			cve->skipped = false;
			any = true;
		}
	}
	return any;
}

/* Commits that merge alone may conflict together. */
static void resolve_together(struct run *run, const struct commits *all, struct conflict conflict)
{
	AUTO(commits_free) struct commits found = {};
	bool added = false;

	find_earlier(run, all, conflict, &found);
	for (size_t i = 0; i < found.n; i++)
		added |= commits_add(&conflict.commit->needs, found.v[i]);
	for_each_cve(cve, run)
		if (!added && !cve->settled && commits_have(&cve->taken, conflict.commit))
			settle(cve, FIX_NEEDS_REVIEW, describe_conflict(conflict, "another fix"));
}

int choose_commits(struct run *run, struct commits *all)
{
	while (!run->texts.status) {
		struct conflict conflict;

		commits_free(all);
		for_each_cve(cve, run) {
			if (!cve->settled)
				choose_for(run, cve);
			for (size_t i = 0; !cve->settled && i < cve->taken.n; i++)
				commits_add(all, cve->taken.v[i]);
		}
		if (want_included(run, all))
			continue;
		conflict = merge_commits(run, all, false, NULL);
		if (!conflict.commit)
			break;
		resolve_together(run, all, conflict);
	}
	return run->texts.status;
}

/* Return the last name that GCC quotes, apart from its suggestion of another; or NULL. */
static char *missing_name(const char *error)
{
	const char *end = strstr(error, "; did you mean") ?: strchr(error, '\0'), *start;

	end = memrchr(error, '\'', end - error);
	for (start = end; start && start > error && strchr(NAME_LETTERS, start[-1]);)
		start--;
	return start < end ? format("%.*s", (int)(end - start), start) : NULL;
}

/* Return the first commit before @commit to change a line with @name in @files; or NULL. */
static struct commit *search(struct run *run, const struct commit *commit, const char *name,
			     const char *files)
{
	AUTO_FREE char *range = format("%s..%s", run->base_id, commit->id);
	AUTO_FREE char *pattern = format("-G(^|[^A-Za-z0-9_])%s($|[^A-Za-z0-9_])", name);
	AUTO(blob_free) struct blob out = {};

	git_try(&run->stable, &out, "log", "--reverse", "--format=%H", "--no-textconv", pattern,
		range, "--", files, NULL);
	for (char *rest = out.data, *id; (id = strsep(&rest, "\n"));) {
		struct commit *other = find_commit(&run->branch, id, false);

		if (other && other->order < commit->order && may_matter(run, other) &&
		    !commits_have(&commit->needs, other))
			return other;
	}
	return NULL;
}

bool find_missing_name(struct run *run, struct commit *commit, const char *error)
{
	AUTO_FREE char *name = missing_name(error);
	struct commit *found = NULL;

	if (!name || commit->is_rewrite || count_recalled_needs(run, commit) >= SEARCHES_MAX)
		return false;
	for (size_t i = 0; !found && i < commit->nedits; i++)
		if (commit->edits[i].is_plain)
			found = search(run, commit, name, commit->edits[i].path);
	found = found ?: search(run, commit, name, "*.h");
	if (found)
		remember_need(run, commit, found);
	return found;
}
