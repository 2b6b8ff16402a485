// SPDX-License-Identifier: GPL-2.0
/* Each release has one file, with a line "VERSION CAUSE BUILD-IDS" for each rejected version. */
#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "history/journal.h"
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

int rejections_read(struct rejections *all, const char *root, const char *release)
{
	AUTO_FREE char *text = NULL;

	all->root = root;
	all->path = format("%s" REJECTIONS_DIR "/%s", root ?: "", release);
	text = record_text(all->path, RECORD_BYTES_MAX);
	if (!text)
		return errno == ENOENT ? ST_OK : fail_record(all->path, RECORD_BYTES_MAX);
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
		if (*line && !parse_line(all, line))
			return fail(ST_BAD_FILE, "%s is damaged: repair or remove it", all->path);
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
	*all = (struct rejections){};
}

static char *builds_of(const struct manifest *manifest)
{
	AUTO(strings_free) struct strings ids = {};

	for (size_t i = 0; manifest && i < manifest->n; i++)
		strings_add(&ids, manifest->patches[i].build_id);
	return ids.n ? strings_join(&ids, ",") : format("-");
}

const struct rejection *rejections_find(const struct rejections *all,
					const struct manifest *manifest)
{
	AUTO_FREE char *builds = builds_of(manifest);

	for (size_t i = 0; i < all->n; i++)
		if (!strcmp(all->v[i].version, manifest->version) ||
		    !strcmp(all->v[i].builds, builds))
			return &all->v[i];
	return NULL;
}

static int save(const struct rejections *all)
{
	AUTO(blob_free) struct blob text = {};

	for (size_t i = 0; i < all->n; i++) {
		AUTO_FREE char *line = format("%s %s %s\n", all->v[i].version,
					      causes[all->v[i].cause].word, all->v[i].builds);

		blob_add(&text, line, strlen(line));
	}
	return dir_prepare(all->root, REJECTIONS_DIR, true) ?:
	       file_replace_name(all->path, &text, 0644);
}

int reject(struct rejections *all, const char *version, const struct manifest *manifest,
	   enum cause cause)
{
	AUTO_FREE char *builds = builds_of(manifest);

	for (size_t i = 0; i < all->n; i++)
		if (!strcmp(all->v[i].version, version) &&
		    (!manifest || !strcmp(all->v[i].builds, builds)))
			return ST_OK;
	*APPEND(all->v, all->n) =
		(struct rejection){ format("%s", version), cause, format("%s", builds) };
	return save(all);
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
