// SPDX-License-Identifier: GPL-2.0
/*
 * Each release has one record file: a line "tried VERSION OUTCOME BOOT-ID", and then a line "patch
 * NAME BUILD-ID VERSION" for each patch.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "package/record.h"

const char * const outcome_names[NR_OUTCOMES] = {
	[OUTCOME_STAGED] = "staged",
	[OUTCOME_APPLYING] = "applying",
	[OUTCOME_CRASHED] = "crashed",
	[OUTCOME_APPLIED] = "applied",
	[OUTCOME_DEFERRED] = "deferred",
	[OUTCOME_OTHER_BUILD] = "other-build",
	[OUTCOME_REFUSED] = "refused",
	[OUTCOME_STALLED] = "stalled",
	[OUTCOME_FAULTED] = "faulted",
	[OUTCOME_BUSY] = "busy",
	[OUTCOME_INTERRUPTED] = "interrupted",
	[OUTCOME_REJECTED] = "rejected",
	[OUTCOME_FAILED] = "failed",
};

/*
 * Each release locks its own byte of the lock file, so that a long probation does not block the
 * package of another kernel.
 */
int record_lock(const char *root, const char *release, int *fd)
{
	AUTO_FREE char *path = format("%s" RECORDS_DIR "/.lock", root ?: "");
	struct flock byte = {
		.l_type = F_WRLCK,
		.l_start = crc32(0, (const void *)release, strlen(release)),
		.l_len = 1,
	};
	int status = dir_prepare(root, RECORDS_DIR, true);

	if (status)
		return status;
	*fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (*fd >= 0 && !fcntl(*fd, F_OFD_SETLK, &byte))
		return ST_OK;
	if (errno == EAGAIN)
		return fail(ST_BUSY,
			    "the package is being applied or withdrawn: wait, or interrupt that");
	return fail_errno(errno, "lock", path);
}

static char *path_of(const char *root, const char *release)
{
	return format("%s" RECORDS_DIR "/%s", root ?: "", release);
}

static char *this_boot(void)
{
	return file_text("/proc/sys/kernel/random/boot_id") ?: format("-");
}

bool record_exists(const char *root, const char *release)
{
	AUTO_FREE char *path = path_of(root, release);

	return is_plain_release(release) && !access(path, F_OK);
}

static void add_owned(struct record *record, const char *name, const char *id, const char *version)
{
	*APPEND(record->owned, record->n) =
		(struct owned_patch){ format("%s", name), format("%s", id), format("%s", version) };
}

static enum outcome read_outcome(const char *word, const char *boot)
{
	AUTO_FREE char *now = this_boot();
	enum outcome outcome = 0;

	while (outcome < OUTCOME_FAILED && strcmp(word, outcome_names[outcome]))
		outcome++;
	return outcome == OUTCOME_APPLYING && strcmp(boot, now) ? OUTCOME_CRASHED : outcome;
}

int record_read(struct record *record, const char *root, const char *release)
{
	AUTO_FREE char *text = NULL;

	record->path = path_of(root, release);
	text = record_text(record->path, RECORD_BYTES_MAX);
	if (!text)
		return errno == ENOENT ? ST_OK : fail_record(record->path, RECORD_BYTES_MAX);
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		const char *key = strsep(&line, " "), *first = strsep(&line, " ");
		const char *second = strsep(&line, " ");

		if (line && !strcmp(key, "tried") && !record->version && is_debian_version(first)) {
			record->version = format("%s", first);
			record->outcome = read_outcome(second, line);
		} else if (line && !strcmp(key, "patch") && is_debian_version(line)) {
			add_owned(record, first, second, line);
		} else {
			return fail(ST_BAD_FILE,
				    "%s is damaged: remove it, and see 'klpctl list' for what earlier packages left",
				    record->path);
		}
	}
	return ST_OK;
}

void record_free(struct record *record)
{
	for (size_t i = 0; i < record->n; i++) {
		free(record->owned[i].name);
		free(record->owned[i].build_id);
		free(record->owned[i].version);
	}
	free(record->owned);
	free(record->version);
	free(record->path);
	*record = (struct record){};
}

/* Compare the patches as well as the version, as a package may be rebuilt with the same version. */
enum outcome record_outcome(const struct record *record, const struct manifest *manifest)
{
	for (size_t i = 0; i < manifest->n; i++)
		if (!record_find(record, manifest->patches[i].name, manifest->patches[i].build_id))
			return OUTCOME_STAGED;
	return strcmp(record->version ?: "", manifest->version) ? OUTCOME_STAGED : record->outcome;
}

const struct owned_patch *record_find(const struct record *record, const char *name,
				      const char *build_id)
{
	for (size_t i = 0; build_id && i < record->n; i++)
		if (!strcmp(record->owned[i].name, name) &&
		    !strcmp(record->owned[i].build_id, build_id))
			return &record->owned[i];
	return NULL;
}

int record_write(struct record *record, const struct manifest *manifest, enum outcome outcome)
{
	AUTO_FREE char *boot = this_boot();
	AUTO_FREE char *text = format("tried %s %s %s\n", manifest->version, outcome_names[outcome],
				      boot);

	for (size_t i = 0; i < manifest->n; i++) {
		const struct image *patch = &manifest->patches[i];

		if (!record_find(record, patch->name, patch->build_id))
			add_owned(record, patch->name, patch->build_id, manifest->version);
	}
	for (size_t i = 0; i < record->n; i++) {
		const struct owned_patch *owned = &record->owned[i];
		AUTO_FREE char *head = text;

		text = format("%spatch %s %s %s\n", head, owned->name, owned->build_id,
			      owned->version);
	}
	return file_replace_name(record->path, &(struct blob){ text, strlen(text) }, 0644);
}

int record_remove(const struct record *record)
{
	if (unlink(record->path) && errno != ENOENT)
		return fail_errno(errno, "remove", record->path);
	sync_parent(record->path);
	return ST_OK;
}
