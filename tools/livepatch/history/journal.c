// SPDX-License-Identifier: GPL-2.0
/*
 * Events are only ever appended, so a power cut can at worst tear the last line. The files, from
 * the oldest events to the newest, are those of enum part.
 */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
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
#include "store/dir.h"

#define LOCK_TRIES	500
#define LOCK_PAUSE_US	10000

enum part {
	PART_OLD,	/* the journal before it last reached its limit */
	PART_MAIN,
	PART_SPOOL,	/* events that have yet to reach the disk; only for / */
	PART_SEEN,	/* the latest event that saw nothing new */
	NR_PARTS
};

static char *path_of(const char *root, enum part part)
{
	static const char * const names[] = { "journal.old", "journal", NULL, "seen" };

	if (part == PART_SPOOL)
		return format("%s", root ? "" : RUN_DIR "/journal");
	return format("%s" HISTORY_DIR "/%s", root ?: "", names[part]);
}

bool journal_exists(const char *root)
{
	for (enum part part = 0; part < NR_PARTS; part++) {
		AUTO_FREE char *path = path_of(root, part);

		if (!access(path, F_OK))
			return true;
	}
	return false;
}

struct reader {
	void (*visit)(json_t *event, void *data);
	void *data;
	long last_time;
};

static void read_lines(struct reader *reader, const struct blob *text, enum part part)
{
	for (size_t at = 0, size; at < text->size; at += size + 1) {
		const char *line = text->data + at, *end = memchr(line, '\n', text->size - at);
		AUTO(json_put) json_t *event = NULL;

		size = end ? (size_t)(end - line) : text->size - at;
		if (size <= EVENT_BYTES_MAX)
			event = event_parse(line, size);
		/* A writer that could not remove this part has left it out of date. */
		if (part == PART_SEEN && member_number(event, "time") < reader->last_time)
			continue;
		reader->last_time = member_number(event, "time");
		reader->visit(event, reader->data);
	}
}

int journal_read(const char *root, void (*visit)(json_t *event, void *data), void *data)
{
	struct reader reader = { visit, data };

	for (enum part part = 0; part < NR_PARTS; part++) {
		AUTO_FREE char *path = path_of(root, part);
		AUTO(blob_free) struct blob text = {};
		mode_t mode;
		int status;

		if (access(path, F_OK) && errno != EACCES)
			continue;
		status = file_read(path, JOURNAL_BYTES_MAX, &text, &mode);
		if (status)
			return status;
		read_lines(&reader, &text, part);
	}
	return ST_OK;
}

/* Return the last sound event among the last @size bytes of @fd, which has @total. */
static json_t *last_within(int fd, off_t total, off_t size)
{
	AUTO_FREE char *text = xzalloc(size);
	ssize_t end = pread(fd, text, size, total - size);
	json_t *event = NULL;

	while (end > 0 && !event) {
		const char *newline = memrchr(text, '\n', end);
		ssize_t start = newline ? newline + 1 - text : 0;

		if (newline || size == total)
			event = event_parse(text + start, end - start);
		end = start - 1;
	}
	return event;
}

static json_t *last_event(const char *root, enum part part)
{
	AUTO_FREE char *path = path_of(root, part);
	AUTO(close_at) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	json_t *event = NULL;
	struct stat st;

	if (fd < 0 || fstat(fd, &st))
		return NULL;
	for (off_t size = 4096; !event && size <= JOURNAL_BYTES_MAX; size *= 8)
		event = last_within(fd, st.st_size, size < st.st_size ? size : st.st_size);
	return event;
}

/* True if the history's directory, or else the nearest one above it, may be written to. */
static bool may_write(const char *root)
{
	AUTO_FREE char *path = format("%s" HISTORY_DIR, root ?: "");
	char *dir = path;

	while (access(dir, F_OK) && errno == ENOENT)
		dir = dirname(dir);
	return !access(dir, W_OK);
}

/* A writer that was stopped must not hold up a rollback, so this gives up after a while. */
static int take_lock(const char *path)
{
	int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);

	for (int i = 0; fd >= 0 && i < LOCK_TRIES && flock(fd, LOCK_EX | LOCK_NB); i++)
		usleep(LOCK_PAUSE_US);
	return fd;
}

void journal_open(struct journal *journal, const char *root, bool to_disk)
{
	AUTO_FREE char *lock = root ? format("%s" HISTORY_DIR "/lock", root) :
				      format(RUN_DIR "/journal.lock");

	*journal = (struct journal){ root, -1 };
	journal->writable = (to_disk || root) && may_write(root) &&
			    !dir_prepare(root, HISTORY_DIR, true);
	if (root ? journal->writable : make_run_dir())
		journal->lock = take_lock(lock);
	for (enum part part = PART_SEEN; part-- && !journal->last;)
		journal->last = last_event(root, part);
}

void journal_close(struct journal *journal)
{
	json_decref(journal->last);
	close_at(&journal->lock);
}

/* Append all of @text or none of it, on a line of its own. Returns 0 or an errno. */
static int append_text(const char *path, const char *text)
{
	AUTO(close_at) int fd = open(path, O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC | O_NOFOLLOW |
					   O_NONBLOCK, 0644);
	char last = '\n';
	struct stat st;
	int err;

	if (fd < 0 || fstat(fd, &st))
		return errno;
	if (st.st_size ? pread(fd, &last, 1, st.st_size - 1) < 0 : fchmod(fd, 0644))
		return errno;
	err = st.st_size + strlen(text) >= JOURNAL_BYTES_MAX ? EFBIG : 0;
	err = err ?: write_all(fd, "\n", last != '\n') ?: write_all(fd, text, strlen(text));
	if (!err && fdatasync(fd))
		err = errno;
	if (err && ftruncate(fd, st.st_size))
		return err;
	if (!st.st_size)
		sync_parent(path);
	return err;
}

/* Append @text to the journal, after any events that were waiting for it. */
static int append_to_disk(const char *root, const char *text)
{
	AUTO_FREE char *path = path_of(root, PART_MAIN);
	AUTO_FREE char *old = path_of(root, PART_OLD);
	AUTO_FREE char *spool = path_of(root, PART_SPOOL);
	AUTO_FREE char *waiting = record_text(spool, JOURNAL_BYTES_MAX);
	AUTO_FREE char *all = format("%s%s%s", waiting ?: "", waiting ? "\n" : "", text);
	struct stat st;
	int err;

	if (!stat(path, &st) && st.st_size + strlen(all) >= JOURNAL_BYTES_MAX)
		rename(path, old);
	err = append_text(path, all);
	if (!err && waiting)
		unlink(spool);
	return err;
}

static char *line_of(const json_t *event)
{
	AUTO_FREE char *text = event ? check_memory(json_dumps(event, JSON_COMPACT)) : NULL;

	return text ? format("%s\n", text) : format("%s", "");
}

void journal_append(struct journal *journal, const json_t *event)
{
	static bool warned;
	const char *root = journal->root;
	AUTO(json_put) json_t *seen = last_event(root, PART_SEEN);
	bool is_current = member_number(seen, "time") >= member_number(journal->last, "time");
	AUTO_FREE char *first = line_of(is_current ? seen : NULL);
	AUTO_FREE char *second = line_of(event);
	AUTO_FREE char *text = format("%s%s", first, second);
	AUTO_FREE char *seen_path = path_of(root, PART_SEEN);
	AUTO_FREE char *spool = path_of(root, PART_SPOOL);
	int err = journal->writable ? append_to_disk(root, text) : EROFS;
	bool spooled = err && !root && !append_text(spool, text);

	if (journal->writable && (!err || spooled))
		unlink(seen_path);
	/* A system may well have a read-only /var for a while, so that is not worth a warning. */
	if (!err || (spooled && !journal->writable) || warned)
		return;
	warned = true;
	note("warning: the history cannot be written%s%s%s", journal->writable ? ": " : "",
	     journal->writable ? strerror(err) : "",
	     spooled ? "; it is kept in " RUN_DIR " meanwhile" : "");
}

void journal_refresh(struct journal *journal, const json_t *event)
{
	AUTO_FREE char *spool = path_of(journal->root, PART_SPOOL);
	AUTO_FREE char *path = path_of(journal->root, PART_SEEN);
	AUTO_FREE char *line = line_of(event);

	if (!journal->writable)
		return;
	if (access(spool, F_OK))
		file_replace_name(path, &(struct blob){ line, strlen(line) }, 0644);
	else
		journal_append(journal, event);
}
