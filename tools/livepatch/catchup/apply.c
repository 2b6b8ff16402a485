// SPDX-License-Identifier: GPL-2.0
/* A cumulative patch replaces all others, so first make sure that no fix goes with them. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/apply.h"
#include "catchup/earlier.h"
#include "catchup/klpctl.h"

#define PROBATION "1m"

int check_can_apply(const struct run *run)
{
	const struct catch_up_request *request = &run->request.catch_up;
	AUTO_FREE char *probation = format("--probation=%s", request->probation ?: PROBATION);
	AUTO(close_at) int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

	if (!run->is_running)
		return fail(ST_USAGE,
			    "catch-up: --apply is for the running kernel, which is not %s",
			    run->release);
	if (geteuid())
		return fail(ST_NEEDS_ROOT, "applying a patch needs root");
	/* This has klpctl check the time, and do nothing else. */
	return run_klpctl(nowhere, "load", probation, "--help", NULL);
}

static int check_no_loss(const struct run *run, const json_t *patches)
{
	int status = ST_OK;

	for (size_t i = 0; i < run->carried_ids.n; i++) {
		const char *id = run->carried_ids.v[i];
		const struct earlier_fix *fix = map_get(&run->carried, id);
		AUTO_FREE char *why = why_dropped(run, id);

		if (why && fix->in_force && !is_dropped_on_purpose(run, id))
			status = fail(ST_REFUSED,
				      "not applied, as that would open %s again: write a review of it",
				      id);
	}
	for (size_t i = 0; i < json_array_size(patches); i++) {
		const json_t *patch = json_array_get(patches, i);

		if (is_in_force(patch) && !json_array_size(json_object_get(patch, "cves")) &&
		    !after_prefix(member_text(patch, "description"), DESCRIPTION_PREFIX))
			status = fail(ST_REFUSED,
				      "not applied, as that would replace %s, which does not say what it fixes: unload it first",
				      member_text(patch, "name"));
	}
	return status;
}

static const json_t *find_loaded(const struct run *run, const json_t *patches)
{
	for (size_t i = 0; i < json_array_size(patches); i++) {
		const json_t *patch = json_array_get(patches, i);

		if (!strcmp(member_text(patch, "name"), run->name) &&
		    !strcmp(member_text(patch, "version"), run->version) &&
		    !strcmp(member_text(patch, "state"), "enabled"))
			return patch;
	}
	return NULL;
}

static int load_on_probation(const struct run *run, int out, const char *file)
{
	const struct catch_up_request *request = &run->request.catch_up;
	AUTO_FREE char *probation = format("--probation=%s", request->probation ?: PROBATION);
	AUTO_FREE char *check = request->check ? format("--check=%s", request->check) : NULL;

	return run_klpctl(out, "rehearse", file, NULL) ?:
	       run_klpctl(out, "load", file, probation, check, NULL);
}

int apply_patch(struct run *run)
{
	int out = run->request.json ? STDERR_FILENO : STDOUT_FILENO, status;
	AUTO_FREE char *file = realpath(run->output, NULL);
	json_auto_t *list = ask_klpctl("list", NULL);
	const json_t *patches = json_object_get(list, "patches");
	const json_t *loaded = find_loaded(run, patches);

	if (!patches || !file)
		return fail(ST_FAILED, "not applied, as 'klpctl list' fails, or %s is gone",
			    run->output);
	status = loaded ? ST_OK : check_no_loss(run, patches) ?: load_on_probation(run, out, file);
	if (!status && json_is_true(json_object_get(loaded, "installed")))
		dprintf(out, "%s is in force and installed already.\n", run->name);
	else if (!status)
		status = run_klpctl(out, "install", file, NULL);
	run->applied = !status;
	return status;
}
