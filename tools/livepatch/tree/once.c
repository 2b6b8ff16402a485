// SPDX-License-Identifier: GPL-2.0
/* Each directory has a lock file beside it. Readers share the lock. */
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/digest.h"
#include "tree/once.h"

static bool is_ready(const char *dir, const char *stamp)
{
	AUTO_FREE char *path = format("%s/ready", dir);
	AUTO_FREE char *text = file_text(path);

	return text && !strcmp(text, stamp);
}

char *stamp_of_filling(const char *dir)
{
	AUTO_FREE char *path = format("%s/ready", dir);
	struct stat st = {};

	stat(path, &st);
	return format("%s %lu %ld.%ld", dir, st.st_ino, st.st_ctim.tv_sec, st.st_ctim.tv_nsec);
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
	return strcmp((*a)->fts_name, (*b)->fts_name);
}

char *stamp_of_files(const char *path)
{
	FTS *walk = check_memory(fts_open((char *[]){ (char *)path, NULL },
					  FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR,
					  compare_entries));
	AUTO(blob_free) struct blob material = {};
	FTSENT *entry;

	digest_add(&material, "");
	while ((entry = fts_read(walk))) {
		const struct stat *st = entry->fts_statp;
		AUTO_FREE char *line = NULL;

		if (!strcmp(entry->fts_name, ".git"))
			fts_set(walk, entry, FTS_SKIP);
		if (entry->fts_info != FTS_F && entry->fts_info != FTS_SL)
			continue;
		line = format("%s %ld %ld.%ld", entry->fts_path + strlen(path), st->st_size,
			      st->st_mtim.tv_sec, st->st_mtim.tv_nsec);
		digest_add(&material, line);
	}
	fts_close(walk);
	return digest_of(material.data, material.size);
}

/* Return the descriptor of the directory's lock file, or -1. */
static int open_lock(const char *top, const char *dir)
{
	AUTO_FREE char *path = format("%s.lock", dir);
	AUTO(blob_free) struct blob output = {};

	run_words(NULL, &output, "mkdir", "-p", top, NULL);
	/* No O_CLOEXEC: the make of a killed run may still be writing, and must keep the lock. */
	return open(path, O_RDWR | O_CREAT, 0644);
}

static int fill_anew(const char *dir, const char *stamp,
		     int (*fill)(const char *dir, void *context), void *context)
{
	AUTO_FREE char *ready = format("%s/ready", dir);
	int status;

	path_remove(dir);
	if (mkdir(dir, 0777))
		return fail_errno(errno, "make", dir);
	status = fill(dir, context) ?: path_write(ready, stamp, strlen(stamp));
	if (status)
		path_remove(dir);
	return status;
}

int fill_once(const char *dir, const char *stamp, int (*fill)(const char *dir, void *context),
	      void *context)
{
	AUTO_FREE char *top = path_parent(dir);
	int lock, status = ST_OK;

	if (!path_is_plain(dir))
		return fail(ST_USAGE, "kbuild cannot work in '%s': set XDG_CACHE_HOME", dir);
	lock = open_lock(top, dir);
	if (lock < 0)
		return fail(ST_FAILED, "cannot write to %s: %s; set XDG_CACHE_HOME", top,
			    strerror(errno));
	if (flock(lock, LOCK_SH | LOCK_NB))
		note("waiting for another run to prepare %s", dir);
	while (!status && !flock(lock, LOCK_SH) && !is_ready(dir, stamp))
		if (!flock(lock, LOCK_EX) && !is_ready(dir, stamp))
			status = fill_anew(dir, stamp, fill, context);
	return status;
}
