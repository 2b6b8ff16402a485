// SPDX-License-Identifier: GPL-2.0
/* Bounded reads and atomic writes. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"

/* A file above this size is mapped, not copied, because callers read only small parts of it. */
#define COPY_MAX	((off_t)16 << 20)
#define TEXT_MAX	((size_t)64 << 20)
#define TEMP_PREFIX	".klpctl-"
#define TEMP_SUFFIX	"XXXXXX"

void close_at(int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

static int read_all(int fd, size_t limit, struct blob *blob)
{
	char chunk[65536];
	ssize_t n;

	while ((n = read(fd, chunk, sizeof(chunk))) > 0) {
		errno = EFBIG;
		if (blob->size + n > limit)
			break;
		blob_add(blob, chunk, n);
	}
	return n ? errno : 0;
}

int file_read(const char *path, size_t limit, struct blob *blob, mode_t *mode)
{
	/* Without O_NONBLOCK, opening a FIFO would hang. */
	AUTO(close_at) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat st;
	void *map;
	int err;

	if (fd < 0 || fstat(fd, &st))
		return errno == EACCES ? fail_errno(errno, "read", path) :
		       fail(ST_BAD_FILE, "%s: %s", path, strerror(errno));
	if (!S_ISREG(st.st_mode))
		return fail(ST_BAD_FILE, "%s: not a regular file", path);
	if ((size_t)st.st_size > limit)
		return fail(ST_BAD_FILE, "%s: larger than the limit of %zu MiB", path, limit >> 20);
	*mode = st.st_mode & 0777;
	if (st.st_size <= COPY_MAX) {
		err = read_all(fd, limit, blob);
		return err ? fail_errno(err, "read", path) : ST_OK;
	}
	map = mmap(NULL, st.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 0);
	if (map == MAP_FAILED)
		return fail_errno(errno, "map", path);
	*blob = (struct blob){ map, st.st_size, true };
	return ST_OK;
}

static char *read_text(const char *path, size_t limit, bool whole)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), err;
	struct blob blob = {};

	if (fd < 0)
		return NULL;
	err = read_all(fd, limit, &blob);
	close(fd);
	if (!err && whole && blob.size && memchr(blob.data, 0, blob.size))
		err = EILSEQ;
	if (err) {
		blob_free(&blob);
		errno = err;
		return NULL;
	}
	if (blob.size && blob.data[blob.size - 1] == '\n')
		blob.size--;
	blob_add(&blob, "", 1);
	return blob.data;
}

char *file_text(const char *path)
{
	return read_text(path, TEXT_MAX, false);
}

char *record_text(const char *path, size_t limit)
{
	return read_text(path, limit, true);
}

int fail_record(const char *path, size_t limit)
{
	if (errno == EFBIG)
		return fail(ST_BAD_FILE, "%s: larger than the limit of %zu KiB", path, limit >> 10);
	if (errno == EILSEQ)
		return fail(ST_BAD_FILE, "%s is damaged: it has a NUL byte", path);
	return fail_errno(errno, "read", path);
}

int file_list(const char *dir, struct strings *names)
{
	struct dirent **entries;
	int n = scandir(dir, &entries, NULL, versionsort);

	if (n < 0)
		return errno;
	for (int i = 0; i < n; i++) {
		if (entries[i]->d_name[0] != '.')
			strings_add(names, entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return 0;
}

int write_all(int fd, const void *data, size_t size)
{
	for (ssize_t n; size; data += n, size -= n) {
		n = write(fd, data, size);
		if (n < 0)
			return errno;
	}
	return 0;
}

void sync_parent(const char *path)
{
	AUTO_FREE char *copy = format("%s", path);
	int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	fsync(fd);
	close_at(&fd);
}

static int write_and_rename(char *temp, const char *path, const struct blob *blob, mode_t mode)
{
	AUTO(close_at) int fd = mkostemp(temp, O_CLOEXEC);
	int err;

	if (fd < 0)
		return errno;
	err = write_all(fd, blob->data, blob->size);
	if (!err && (fchmod(fd, mode) || fsync(fd) || rename(temp, path)))
		err = errno;
	if (err)
		unlink(temp);
	return err;
}

/* Atomically replace the file at @real. An error message calls it @shown. */
static int replace(const char *real, const char *shown, const struct blob *blob, mode_t mode)
{
	AUTO_FREE char *copy = format("%s", real);
	AUTO_FREE char *temp = format("%s/" TEMP_PREFIX TEMP_SUFFIX, dirname(copy));
	sigset_t all, old;
	int err;

	/* Block signals meanwhile, so that an interrupt leaves no temporary file behind. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &old);
	err = write_and_rename(temp, real, blob, mode);
	sigprocmask(SIG_SETMASK, &old, NULL);
	if (err)
		return fail_errno(err, "write", shown);
	sync_parent(real);
	return ST_OK;
}

int file_replace(const char *path, const struct blob *blob, mode_t mode)
{
	AUTO_FREE char *real = realpath(path, NULL) ?: format("%s", path);
	struct stat st;

	if (!stat(real, &st) && !S_ISREG(st.st_mode))
		return fail(ST_FAILED, "cannot write %s: not a regular file", path);
	return replace(real, path, blob, mode);
}

int file_replace_name(const char *path, const struct blob *blob, mode_t mode)
{
	return replace(path, path, blob, mode);
}

bool is_temporary_name(const char *name)
{
	return after_prefix(name, TEMP_PREFIX) && strlen(name) == strlen(TEMP_PREFIX TEMP_SUFFIX);
}
