// SPDX-License-Identifier: GPL-2.0
/*
 * The builder never frees its plan, so each round gets a new process. It is given bare diffs, and
 * labels beside them, so that no text of a commit's message can pass for a diff or name a CVE.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/program.h"
#include "builder/steps.h"
#include "catchup/merge.h"
#include "catchup/round.h"

#define SUBJECT_IF_NONE "(no subject)"

void round_begin(struct run *run, struct round *round, const struct commits *commits,
		 bool backwards)
{
	AUTO_FREE struct blob *diffs = xzalloc((commits->n + 1) * sizeof(*diffs));

	*round = (struct round){ run->request, format("%s/round", run->scratch) };
	round->verdicts = xzalloc((commits->n + 1) * sizeof(*round->verdicts));
	round->labels = xzalloc((commits->n + 1) * sizeof(*round->labels));
	merge_commits(run, commits, backwards, diffs);
	for (size_t step = 0; step < commits->n; step++) {
		size_t i = backwards ? commits->n - 1 - step : step;
		struct commit *commit = commits->v[i];

		if (!diffs[i].size)
			continue;
		round->labels[round->n] = (struct label){
			commit->is_rewrite ? NULL : commit->id,
			*commit->subject ? commit->subject : SUBJECT_IF_NONE,
		};
		round->verdicts[round->n++] = (struct verdict){ commit, diffs[i] };
	}
	round->request.labels = round->labels;
	round->request.output = format("%s/patch.ko", round->dir);
	round->request.keep_going = true;
}

static int build_in_child(struct round *round, const char *report)
{
	struct request *request = &round->request;
	int fd = open(report, O_WRONLY | O_CREAT | O_CLOEXEC, 0644), status = ST_OK;

	if (fd < 0 || dup2(fd, STDOUT_FILENO) < 0)
		return fail_errno(errno, "write", report);
	request->diffs = NULL;
	for (size_t i = 0; !status && i < round->n; i++) {
		char *path = format("%s/%zu.diff", round->dir, i);

		*APPEND(request->diffs, request->ndiffs) = path;
		status = path_write(path, round->verdicts[i].diff.data,
				    round->verdicts[i].diff.size);
	}
	return flush_stdout(status ?: build_patch(request, round->dir));
}

static int run_builder(struct round *round, const char *report)
{
	pid_t child;
	int how;

	if (mkdir(round->dir, 0700))
		return fail_errno(errno, "make", round->dir);
	fflush(NULL);
	child = fork();
	if (!child)
		exit(build_in_child(round, report));
	if (child < 0 || TEMP_FAILURE_RETRY(waitpid(child, &how, 0)) < 0)
		return fail(ST_FAILED, "cannot start a process: %s", strerror(errno));
	return WIFEXITED(how) ? WEXITSTATUS(how) :
	       fail(ST_FAILED, "the builder was ended by SIG%s",
		    sigabbrev_np(WTERMSIG(how)) ?: "NAL");
}

static void read_finding(struct round *round, const json_t *finding)
{
	const json_t *fixes = json_object_get(finding, "fixes");
	const char *id = json_string_value(json_object_get(finding, "id"));
	/* The builder compares functions and variables with the kernel's, and nothing else. */
	bool beyond_proof = after_prefix(id, "assembly:") || after_prefix(id, "build:") ||
			    after_prefix(id, "section:") || after_prefix(id, "reach:");

	for (size_t i = 0; i < json_array_size(fixes); i++) {
		size_t fix = json_integer_value(json_array_get(fixes, i));
		struct verdict *verdict = &round->verdicts[fix];

		verdict->verified = true;
		verdict->beyond_proof |= beyond_proof;
		if (json_is_true(json_object_get(finding, "accepted")))
			strings_add(&verdict->accepted, id);
		else if (json_is_true(json_object_get(finding, "acceptable")))
			strings_add(&verdict->open, id);
	}
}

static int read_report(struct round *round, const char *path)
{
	const json_t *fixes, *findings;

	round->report = json_load_file(path, 0, NULL);
	fixes = json_object_get(round->report, "fixes");
	findings = json_object_get(round->report, "findings");
	if (json_array_size(fixes) != round->n)
		return fail(ST_FAILED, "the builder did not answer for each commit");
	for (size_t i = 0; i < round->n; i++) {
		const json_t *fix = json_array_get(fixes, i);
		struct verdict *verdict = &round->verdicts[i];

		parse_fix_status(json_string_value(json_object_get(fix, "status")),
				 &verdict->status);
		verdict->reason = json_string_value(json_object_get(fix, "reason"));
		verdict->blocked = json_is_true(json_object_get(fix, "blocked"));
		verdict->verified = verdict->status != FIX_NEEDS_REVIEW;
	}
	for (size_t i = 0; i < json_array_size(findings); i++)
		read_finding(round, json_array_get(findings, i));
	return ST_OK;
}

int round_build(struct round *round)
{
	AUTO_FREE char *report = format("%s/report.json", round->dir);
	int status = run_builder(round, report);

	if (status && status != ST_NO_CHANGE && status != ST_CANNOT_PATCH)
		return status;
	round->has_patch = !status;
	return read_report(round, report);
}

struct verdict *verdict_on(const struct round *round, const struct commit *commit)
{
	for (size_t i = 0; i < round->n; i++)
		if (round->verdicts[i].commit == commit)
			return &round->verdicts[i];
	return NULL;
}

bool round_fixes(const struct round *round, const char *cve)
{
	const json_t *cves = json_object_get(round->report, "cves");

	for (size_t i = 0; round->has_patch && i < json_array_size(cves); i++)
		if (!strcmp(json_string_value(json_array_get(cves, i)), cve))
			return true;
	return false;
}

void round_end(struct round *round)
{
	for (size_t i = 0; i < round->n; i++) {
		blob_free(&round->verdicts[i].diff);
		strings_free(&round->verdicts[i].open);
		strings_free(&round->verdicts[i].accepted);
		strings_free(&round->labels[i].cves);
	}
	free(round->verdicts);
	free(round->labels);
	strings_free(&round->request.accepted);
	strings_free(&round->request.account);
	free((char *)round->request.output);
	json_decref(round->report);
	if (round->dir)
		path_remove(round->dir);
	free(round->dir);
}
