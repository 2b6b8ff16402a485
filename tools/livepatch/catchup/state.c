// SPDX-License-Identifier: GPL-2.0
/* A member that is missing or has another type reads as unknown, so damage does no harm. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/state.h"
#include "tree/digest.h"
#include "tree/results.h"

static const char *text_in(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

static json_t *part(const struct run *run, const char *key)
{
	if (!json_is_object(json_object_get(run->state, key)))
		json_object_set_new(run->state, key, json_object());
	return json_object_get(run->state, key);
}

static char *stamp_of(const struct tree *tree)
{
	AUTO(blob_free) struct blob material = {};
	AUTO_FREE char *kernel = NULL;
	struct stat st = {};

	read_quietly("/proc/self/exe", &material);
	stat(tree->vmlinux, &st);
	kernel = format("%s %ld %ld", tree->vmlinux, st.st_size, st.st_mtime);
	digest_add(&material, kernel);
	digest_add(&material, tree->source);
	digest_add(&material, tree->stamp ?: "");
	return digest_of(material.data, material.size);
}

static void recall_needs(struct run *run)
{
	const char *id;
	json_t *ids;

	json_object_foreach(part(run, "needs"), id, ids) {
		struct commit *commit = find_commit(&run->branch, id, false);

		for (size_t i = 0; commit && i < json_array_size(ids); i++) {
			const char *other = json_string_value(json_array_get(ids, i)) ?: "";
			struct commit *needed = find_commit(&run->branch, other, false);

			if (needed && needed->order < commit->order)
				commits_add(&commit->needs, needed);
		}
	}
}

static int lock_state(const struct run *run)
{
	AUTO(blob_free) struct blob output = {};
	struct stat st;
	int lock;

	run_words(NULL, &output, "mkdir", "-p", "-m", "755", "--", run->state_dir, NULL);
	lock = open(run->state_dir, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (lock < 0 || fstat(lock, &st))
		return fail(ST_FAILED, "cannot write to %s: %s; set XDG_CACHE_HOME", run->state_dir,
			    strerror(errno));
	/* The last patch becomes kernel code, so take none that another user could have written. */
	if (st.st_uid != geteuid() || st.st_mode & 0022)
		return fail(ST_FAILED, "another user can write to %s: set XDG_CACHE_HOME",
			    run->state_dir);
	if (flock(lock, LOCK_EX | LOCK_NB)) {
		note("waiting for another run for Linux %s", run->release);
		flock(lock, LOCK_EX);
	}
	return ST_OK;
}

int state_open(struct run *run)
{
	AUTO_FREE char *top = cache_directory(), *path = NULL, *stamp = stamp_of(&run->tree);
	int status;

	run->state_dir = format("%s/catch-up/%s", top, run->release);
	status = lock_state(run);
	if (status)
		return status;
	path = format("%s/state.json", run->state_dir);
	run->state = json_load_file(path, 0, NULL);
	if (strcmp(text_in(run->state, "stamp") ?: "", stamp))
		run->state = check_memory(json_pack("{s:s}", "stamp", stamp));
	recall_needs(run);
	return ST_OK;
}

int state_save(struct run *run)
{
	AUTO_FREE char *path = format("%s/state.json", run->state_dir);
	AUTO_FREE char *text = check_memory(json_dumps(run->state, JSON_INDENT(1)));

	return file_replace_name(path, &(struct blob){ text, strlen(text) }, 0644);
}

char *last_patch_path(const struct run *run)
{
	return format("%s/last.ko", run->state_dir);
}

/* Return a digest of all that the builder is given for @cve. */
static char *key_of(const struct cve *cve)
{
	const struct commits *commits = cve->in_source ? &cve->own : &cve->taken;
	AUTO(blob_free) struct blob material = {};

	digest_add(&material, cve->in_source ? "in the source" : "to patch");
	for (size_t i = 0; i < commits->n; i++)
		digest_add(&material, commits->v[i]->id);
	for (size_t i = 0; cve->rewrite && i < cve->rewrite->nedits; i++) {
		digest_add(&material, cve->rewrite->edits[i].path);
		digest_add(&material, basename(cve->rewrite->edits[i].after ?: ""));
	}
	for (size_t i = 0; cve->review && i < cve->review->accepted.n; i++)
		digest_add(&material, cve->review->accepted.v[i]);
	for (size_t i = 0; cve->review && i < cve->review->commits.n; i++)
		digest_add(&material, cve->review->commits.v[i]);
	return digest_of(material.data, material.size);
}

bool recall_verdict(struct run *run, struct cve *cve)
{
	const json_t *verdict = json_object_get(part(run, "verdicts"), cve->record.id);
	const json_t *findings = json_object_get(verdict, "findings");
	const char *reason = text_in(verdict, "reason");
	AUTO_FREE char *key = key_of(cve);
	enum fix_status status;

	expect_patched(cve);
	if (strcmp(text_in(verdict, "key") ?: "", key) || !reason ||
	    !parse_fix_status(text_in(verdict, "status"), &status) || status == FIX_PATCHED)
		return false;
	settle(cve, status, format("%s", reason));
	cve->settled = cve->in_source || status >= FIX_NEEDS_REVIEW;
	for (size_t i = 0; i < json_array_size(findings); i++)
		strings_add(&cve->findings, json_string_value(json_array_get(findings, i)) ?: "");
	return true;
}

void remember_verdict(struct run *run, const struct cve *cve)
{
	AUTO_FREE char *key = key_of(cve);
	AUTO_FREE char *reason = cve->reason ? escape_unprintable(cve->reason) : NULL;
	json_t *findings = json_array();

	for (size_t i = 0; i < cve->findings.n; i++)
		json_array_append_new(findings, json_string(cve->findings.v[i]));
	json_object_set_new(part(run, "verdicts"), cve->record.id,
			    json_pack("{s:s, s:s, s:s?, s:o}", "key", key,
				      "status", fix_status_names[cve->status], "reason", reason,
				      "findings", findings));
}

void remember_need(struct run *run, struct commit *commit, struct commit *needed)
{
	json_t *needs = part(run, "needs");

	commits_add(&commit->needs, needed);
	if (!json_is_array(json_object_get(needs, commit->id)))
		json_object_set_new(needs, commit->id, json_array());
	json_array_append_new(json_object_get(needs, commit->id), json_string(needed->id));
}

size_t count_recalled_needs(const struct run *run, const struct commit *commit)
{
	return json_array_size(json_object_get(part(run, "needs"), commit->id));
}

const char *recall_plan(const struct run *run, const char *key)
{
	return text_in(part(run, "plan"), key);
}

void remember_plan(struct run *run, const char *digest, const char *patch)
{
	json_object_set_new(run->state, "plan",
			    json_pack("{s:s, s:s?, s:s?, s:s?}", "digest", digest, "patch", patch,
				      "name", run->name, "version", run->version));
}
