// SPDX-License-Identifier: GPL-2.0
/* Each release has one file, with a line "VERSION CAUSE BUILD-IDS" for each rejected version. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "history/journal.h"
#include "loaded/origin.h"
#include "package/rejections.h"
#include "store/dir.h"

#define REJECTIONS_DIR HISTORY_DIR "/rejected"

static const struct {
	const char *word, *clause;
} causes[NR_CAUSES] = {
	[CAUSE_FAULTED] = { "faulted", "it failed its probation here" },
	[CAUSE_CRASHED] = { "crashed", "the system went down while it was being applied" },
	[CAUSE_SKIPPED] = { "skipped", "it failed at boot" },
	[CAUSE_ROLLED_BACK] = { "rolled-back", "it was rolled back here" },
	[CAUSE_DOWNGRADED] = { "downgraded", "it was taken back for an earlier version" },
	[CAUSE_BY_HAND] = { "rejected", "'klpctl reject' was run for it" },
};

const char *describe_cause(enum cause cause)
{
	return causes[cause].clause;
}

static bool parse_line(struct rejections *all, char *line)
{
	const char *version = strsep(&line, " "), *word = strsep(&line, " ");
	enum cause cause = 0;

	while (word && cause < NR_CAUSES && strcmp(word, causes[cause].word))
		cause++;
	if (!line || cause == NR_CAUSES || !is_debian_version(version))
		return false;
	*APPEND(all->v, all->n) =
		(struct rejection){ format("%s", version), cause, format("%s", line) };
	return true;
}

static bool has_spilled(const struct rejections *all)
{
	return all->spill && !access(all->spill, F_OK);
}

int rejections_read(struct rejections *all, const char *root, const char *release)
{
	AUTO_FREE char *text = NULL;
	const char *path;

	all->root = root;
	all->path = format("%s" REJECTIONS_DIR "/%s", root ?: "", release);
	all->spill = root ? NULL : format(RUN_DIR "/rejected-%s", release);
	path = has_spilled(all) ? all->spill : all->path;
	text = record_text(path, RECORD_BYTES_MAX);
	if (!text)
		return errno == ENOENT ? ST_OK : fail_record(path, RECORD_BYTES_MAX);
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
		if (*line && !parse_line(all, line))
			return fail(ST_BAD_FILE, "%s is damaged: repair or remove it", path);
	return ST_OK;
}

void rejections_free(struct rejections *all)
{
	for (size_t i = 0; i < all->n; i++) {
		free(all->v[i].version);
		free(all->v[i].builds);
	}
	free(all->v);
	free(all->path);
	free(all->spill);
	*all = (struct rejections){};
}

static char *builds_of(const struct manifest *manifest)
{
	AUTO(strings_free) struct strings ids = {};

	for (size_t i = 0; i < manifest->n; i++)
		strings_add(&ids, manifest->patches[i].build_id);
	return strings_join(&ids, ",");
}

/* To dpkg, a version with no epoch has the epoch 0. */
static bool is_same_version(const char *a, const char *b)
{
	return !strcmp(after_prefix(a, "0:") ?: a, after_prefix(b, "0:") ?: b);
}

/*
 * True if @rejected are the topmost of @builds. A version that stacks another patch on them may be
 * their repair.
 */
static bool ends_with_builds(const char *builds, const char *rejected)
{
	for (const char *at = builds; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL)
		if (!strcmp(at, rejected))
			return true;
	return false;
}

const struct rejection *rejections_find_builds(const struct rejections *all, const char *builds)
{
	for (size_t i = 0; i < all->n; i++)
		if (ends_with_builds(builds, all->v[i].builds))
			return &all->v[i];
	return NULL;
}

const struct rejection *rejections_find(const struct rejections *all,
					const struct manifest *manifest)
{
	AUTO_FREE char *builds = builds_of(manifest);

	for (size_t i = 0; i < all->n; i++)
		if (is_same_version(all->v[i].version, manifest->version))
			return &all->v[i];
	return rejections_find_builds(all, builds);
}

static int save(const struct rejections *all)
{
	AUTO(blob_free) struct blob text = {};
	int status;

	for (size_t i = 0; i < all->n; i++) {
		AUTO_FREE char *line = format("%s %s %s\n", all->v[i].version,
					      causes[all->v[i].cause].word, all->v[i].builds);

		blob_add(&text, line, strlen(line));
	}
	status = dir_prepare(all->root, REJECTIONS_DIR, true) ?:
		 file_replace_name(all->path, &text, 0644);
	if (all->spill && !status)
		unlink(all->spill);
	else if (all->spill && make_run_dir() && !file_replace_name(all->spill, &text, 0644))
		note("the rejected versions are kept in %s, which a reboot empties", RUN_DIR);
	return status;
}

int rejections_flush(const struct rejections *all)
{
	return has_spilled(all) ? save(all) : ST_OK;
}

static int add(struct rejections *all, const char *version, const char *builds, enum cause cause)
{
	for (size_t i = 0; i < all->n; i++)
		if (is_same_version(all->v[i].version, version) &&
		    (!*builds || ends_with_builds(all->v[i].builds, builds)))
			return ST_OK;
	*APPEND(all->v, all->n) = (struct rejection){
		format("%s", version), cause, format("%s", *builds ? builds : "-")
	};
	return save(all);
}

int reject(struct rejections *all, const struct manifest *manifest, enum cause cause)
{
	AUTO_FREE char *builds = builds_of(manifest);

	return add(all, manifest->version, builds, cause);
}

int reject_recorded(struct rejections *all, const struct record *record, const char *version,
		    enum cause cause)
{
	AUTO(strings_free) struct strings ids = {};
	AUTO_FREE char *builds = NULL;

	for (size_t i = 0; i < record->n; i++)
		if (is_same_version(record->owned[i].version, version))
			strings_add(&ids, record->owned[i].build_id);
	builds = strings_join(&ids, ",");
	return add(all, version, builds, cause);
}

int unreject(struct rejections *all, const struct manifest *manifest)
{
	size_t before = all->n;

	for (const struct rejection *found; (found = rejections_find(all, manifest));) {
		struct rejection *slot = all->v + (found - all->v);

		free(slot->version);
		free(slot->builds);
		*slot = all->v[--all->n];
	}
	return all->n == before ? ST_OK : save(all);
}
