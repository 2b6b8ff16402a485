// SPDX-License-Identifier: GPL-2.0
/* klpctl-catch-up, which "klpctl catch-up" runs: its steps, in order. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/program.h"
#include "builder/scratch_dir.h"
#include "builder/tagged_source.h"
#include "catchup/apply.h"
#include "catchup/backports.h"
#include "catchup/doubts.h"
#include "catchup/earlier.h"
#include "catchup/patch.h"
#include "catchup/records.h"
#include "catchup/report.h"
#include "catchup/state.h"
#include "catchup/triage.h"
#include "catchup/unbuilt.h"
#include "tree/open.h"

/* The user's environment is put back afterwards, as git and --check may need it. */
static int open_tree(struct run *run)
{
	const struct request *request = &run->request;
	const struct tree_choice choice = {
		request->kdir, request->release, request->root, request->source,
	};
	struct strings saved = {};
	int status;

	for (char **variable = environ; *variable; variable++)
		strings_add(&saved, *variable);
	clean_environment();
	status = tree_open(&run->tree, &choice);
	clearenv();
	for (size_t i = 0; i < saved.n; i++)
		putenv(saved.v[i]);
	free(saved.v);
	return status;
}

static int find_versions(struct run *run)
{
	const char *to = run->request.catch_up.to;
	int status = run->request.kdir ? open_tree(run) : ST_OK;
	struct utsname uts;

	if (status)
		return status;
	uname(&uts);
	run->release = format("%s", run->tree.release ?: run->request.release ?: uts.release);
	run->is_running = !strcmp(run->release, uts.release);
	if (!path_is_plain(run->release) || strchr(run->release, '/') ||
	    !strchr(run->release, '.') || !version_of_release(run->release, &run->base))
		return fail(ST_USAGE, "'%s' is not a kernel release, as 'uname -r' prints one",
			    run->release);
	if (to && (!version_of_tag(to, &run->to) || !same_branch(&run->to, &run->base) ||
		   version_compare(&run->to, &run->base) < 0))
		return fail(ST_USAGE,
			    "catch-up: --to takes the tag of a release of %lu.%lu.y, from that of Linux %s on, not '%s'",
			    run->base.part[0], run->base.part[1], run->release, to);
	return run->request.catch_up.apply ? check_can_apply(run) : ST_OK;
}

static int open_reviews(struct run *run, struct strings *ids)
{
	const char *dir = run->request.catch_up.reviews;

	if (!dir && access(REVIEWS_DIR, F_OK) && errno == ENOENT)
		return ST_OK;
	return read_reviews(dir ?: REVIEWS_DIR, &run->reviews, ids);
}

static int read_branch(struct run *run)
{
	const struct repo *stable = &run->stable;
	AUTO(blob_free) struct blob log = {};
	AUTO_FREE char *range = NULL;
	int status = stable_open(&run->stable, run->request.git) ?:
		     (run->request.catch_up.to ? ST_OK :
		      stable_newest(stable, &run->base, &run->to)) ?:
		     stable_commit(stable, &run->base, true, &run->base_id) ?:
		     stable_commit(stable, &run->to, false, &run->to_id);

	if (status)
		return status;
	if (git_try(stable, NULL, "merge-base", "--is-ancestor", run->base_id, run->to_id, NULL))
		return fail(ST_BAD_FILE, "%s does not have all the commits since Linux %s",
			    stable->name, run->release);
	run->to_time = repo_time_of(stable, run->to_id);
	range = format("%s..%s", run->base_id, run->to_id);
	return git_run(stable, &log, "log", LOG_OPTIONS, range, "--", NULL) ?:
	       branch_parse(&run->branch, &log);
}

static int open_kernel(struct run *run)
{
	struct request *request = &run->request;
	char *dir = format("%s/texts", run->scratch);
	int status = ST_OK;

	if (lacks_source(request, run->release)) {
		request->source = version_text(&run->base);
		note("there is no source package of Linux %s, so its tag is used", run->release);
	}
	if (source_is_tag(request))
		status = take_tagged_source(request, &run->stable);
	if (!status && !request->kdir)
		status = open_tree(run);
	if (!status && mkdir(dir, 0700))
		status = fail_errno(errno, "make", dir);
	run->texts = (struct texts){ &run->stable, run->tree.source, dir };
	return status ?: list_built_files(run) ?: state_open(run);
}

static int catch_up(struct request *request, const char *scratch)
{
	AUTO(strings_free) struct strings reviewed = {};
	static struct run run;
	int status;

	run.request = *request;
	run.scratch = scratch;
	status = find_versions(&run) ?: open_reviews(&run, &reviewed) ?: read_branch(&run) ?:
		 read_records(&run) ?: open_kernel(&run);
	if (status)
		return status;
	read_earlier_patches(&run);
	note("looking for the fixes of %zu CVEs in %zu commits", run.ncves, run.branch.all.n);
	status = list_new_options(&run) ?: triage(&run) ?: check_backports(&run) ?:
		 make_cumulative_patch(&run);
	if (status)
		return status;
	add_last_warnings(&run, &reviewed);
	if (!request->json)
		print_summary(&run);
	if (request->catch_up.apply && run.output)
		status = apply_patch(&run);
	if (request->json)
		print_account_json(&run);
	return status;
}

int main(int argc, char **argv)
{
	return run_builder_program(catch_up, true, argc, argv);
}
