// SPDX-License-Identifier: GPL-2.0
/*
 * The patch holds the account, and the account depends on the builder's answers. So each round is
 * built with the statuses that are expected, and its patch is used only if all of them come true.
 * That patch leaves no commit out, so each of its diffs applies exactly as it was merged.
 */
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/choose.h"
#include "catchup/doubts.h"
#include "catchup/earlier.h"
#include "catchup/learn.h"
#include "catchup/patch.h"
#include "catchup/state.h"
#include "tree/digest.h"
#include "tree/results.h"

#define NAME_PREFIX	"klp_cves_"
#define REASON_MAX	400
#define ROUNDS_MAX	100
#define PATCH_SIZE_MAX	((size_t)256 << 20)
#define AGAIN		(-1)

static void add_cve(struct round *round, const struct cve *cve)
{
	AUTO_FREE char *reason = format("%.*s", REASON_MAX, cve->reason ?: "");
	const struct account_entry entry = { cve->record.id, cve->status, reason };
	struct strings *account = &round->request.account;

	if (cve->status != FIX_PATCHED)
		*APPEND(account->v, account->n) = account_text(&entry);
	if (cve->settled)
		return;
	for (size_t i = 0; i < cve->taken.n; i++) {
		const struct verdict *verdict = verdict_on(round, cve->taken.v[i]);

		if (verdict)
			strings_add(&round->labels[verdict - round->verdicts].cves, cve->record.id);
	}
	for (size_t i = 0; cve->review && i < cve->review->accepted.n; i++)
		if (!is_doubt(cve->review->accepted.v[i]))
			strings_add(&round->request.accepted, cve->review->accepted.v[i]);
}

static void add_list(struct blob *material, const struct strings *list)
{
	for (size_t i = 0; i < list->n; i++)
		digest_add(material, list->v[i]);
	digest_add(material, "");
}

/* Return a digest of all that decides what the patch does and says, apart from its version. */
static char *digest_of_plan(const struct run *run, const struct round *round)
{
	AUTO(blob_free) struct blob material = {};

	if (run->request.cert)
		read_quietly(run->request.cert, &material);
	digest_add(&material, run->request.name ?: "");
	add_list(&material, &round->request.account);
	add_list(&material, &round->request.accepted);
	for (size_t i = 0; i < round->n; i++) {
		digest_add(&material, round->labels[i].subject);
		add_list(&material, &round->labels[i].cves);
		blob_add(&material, round->verdicts[i].diff.data, round->verdicts[i].diff.size);
	}
	return digest_of(material.data, material.size);
}

/* A patch cannot replace one of its own name, and apt takes only a higher version. */
static void name_patch(struct run *run, struct round *round)
{
	AUTO_FREE char *to = version_text(&run->to);
	time_t now = time(NULL);
	char date[32];

	strftime(date, sizeof(date), "%Y%m%d.%H%M%S", gmtime(&now));
	run->version = format("%s+%s", date, to);
	run->name = run->request.name ? format("%s", run->request.name) :
					format(NAME_PREFIX "%s", date);
	*strchrnul(run->name, '.') = run->request.name ? '\0' : '_';
	round->request.name = run->name;
	round->request.version = run->version;
	round->request.description = format(DESCRIPTION_PREFIX "%s", to);
}

static int put_output(struct run *run, const struct blob *patch)
{
	AUTO(blob_free) struct blob present = {};
	mode_t mask = umask(0);

	umask(mask);
	run->output = run->request.output ? format("%s", run->request.output) :
					    format("%s.ko", run->name);
	if (read_quietly(run->output, &present) && present.size == patch->size &&
	    !memcmp(present.data, patch->data, patch->size))
		return ST_OK;
	return file_replace(run->output, patch, 0666 & ~mask);
}

/* Returns AGAIN unless the last run had the same plan, and its patch is still there. */
static int reuse_last(struct run *run, const char *digest)
{
	const char *name = recall_plan(run, "name"), *version = recall_plan(run, "version");
	AUTO_FREE char *path = last_patch_path(run), *found = NULL;
	AUTO(blob_free) struct blob patch = {};

	if (strcmp(recall_plan(run, "digest") ?: "", digest))
		return AGAIN;
	run->outcome = OUTCOME_NO_CHANGE;
	if (!recall_plan(run, "patch"))
		return ST_OK;
	found = read_quietly(path, &patch) ? digest_of(patch.data, patch.size) : NULL;
	if (!found || strcmp(found, recall_plan(run, "patch")) || !name || !version)
		return AGAIN;
	run->outcome = OUTCOME_UP_TO_DATE;
	run->name = format("%s", name);
	run->version = format("%s", version);
	return put_output(run, &patch);
}

static void pass_on_warnings(struct run *run, const struct round *round)
{
	const json_t *warnings = json_object_get(round->report, "warnings");

	for (size_t i = 0; i < json_array_size(warnings); i++) {
		const char *text = json_string_value(json_array_get(warnings, i));

		/* The account says that already. */
		if (!strstr(text, " is not recorded as fixed: "))
			warn(run, "%s", text);
	}
}

/* With nothing learnt, only a finding that is blamed on no commit can have stopped the builder. */
static int check_complete(const struct round *round)
{
	const json_t *first = json_array_get(json_object_get(round->report, "findings"), 0);

	for (size_t i = 0; i < round->n; i++)
		if (round->verdicts[i].status >= FIX_NEEDS_REVIEW)
			return fail(ST_CANNOT_PATCH, "the fixes cannot be built together: %s",
				    json_string_value(json_object_get(first, "message")) ?:
				    round->verdicts[i].reason);
	return ST_OK;
}

static int keep_result(struct run *run, const struct round *round, const char *digest)
{
	AUTO_FREE char *last = last_patch_path(run), *patch_digest = NULL;
	AUTO(blob_free) struct blob patch = {};
	int status = check_complete(round);
	mode_t mode;

	pass_on_warnings(run, round);
	run->outcome = round->has_patch ? OUTCOME_BUILT : OUTCOME_NO_CHANGE;
	if (!status && round->has_patch) {
		status = file_read(round->request.output, PATCH_SIZE_MAX, &patch, &mode) ?:
			 put_output(run, &patch) ?: file_replace_name(last, &patch, 0644);
		patch_digest = digest_of(patch.data, patch.size);
	}
	if (!status)
		remember_plan(run, digest, patch_digest);
	return status ?: state_save(run);
}

static int try_round(struct run *run, unsigned int number)
{
	AUTO(commits_free) struct commits commits = {};
	AUTO(round_end) struct round round = {};
	AUTO_FREE char *digest = NULL;
	int status = choose_commits(run, &commits);

	if (status)
		return status;
	round_begin(run, &round, &commits, false);
	for_each_cve(cve, run)
		add_cve(&round, cve);
	digest = digest_of_plan(run, &round);
	status = run->texts.status ?: reuse_last(run, digest);
	if (status != AGAIN)
		return status;
	name_patch(run, &round);
	if (round.n)
		note("round %u: building %zu commit%s", number, round.n, round.n == 1 ? "" : "s");
	status = round.n ? round_build(&round) : ST_OK;
	if (status)
		return status;
	if (learn_from(run, &round))
		return state_save(run) ?: AGAIN;
	return keep_result(run, &round, digest);
}

int make_cumulative_patch(struct run *run)
{
	int status = AGAIN;

	for (unsigned int number = 1; status == AGAIN && number <= ROUNDS_MAX; number++)
		status = try_round(run, number);
	if (run->outcome == OUTCOME_NO_CHANGE) {
		run->name = NULL;
		run->version = NULL;
	}
	return status != AGAIN ? status :
	       fail(ST_FAILED, "there is still no patch after the limit of %d rounds", ROUNDS_MAX);
}
