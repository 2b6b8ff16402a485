// SPDX-License-Identifier: GPL-2.0
/* Creating, locking and cleaning the store's directories. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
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
#include "store/dir.h"
#include "store/index.h"

static bool link_leaves_root(const char *link, const char *root)
{
	AUTO_FREE char *top = realpath(*root ? root : "/", NULL);
	AUTO_FREE char *real = realpath(link, NULL);
	const char *rest = top && real ? after_prefix(real, top) : NULL;

	return !rest || (*rest != '/' && strcmp(top, "/"));
}

int dir_prepare(const char *root, const char *below, bool create)
{
	AUTO_FREE char *path = format("%s%s", root ?: "", below);
	size_t root_len = strlen(root ?: "");

	for (const char *end = path; *end;) {
		AUTO_FREE char *part = NULL;
		struct stat st;
		size_t len;

		end = strchrnul(end + 1, '/');
		len = end - path;
		part = format("%.*s", (int)len, path);
		/* The store must be readable by everyone, whatever root's umask is. */
		if (create && !mkdir(part, 0755) && !chmod(part, 0755))
			sync_parent(part);
		else if (create && errno != EEXIST)
			return fail_errno(errno, "create", part);
		if (len <= root_len || lstat(part, &st) || !S_ISLNK(st.st_mode))
			continue;
		if (len > root_len + strlen(STORE_DIR) || link_leaves_root(part, root ?: ""))
			return fail(ST_FAILED, "cannot write through the symbolic link %s", part);
	}
	return ST_OK;
}

int dir_lock(const char *root, int *fd)
{
	AUTO_FREE char *path = format("%s" STORE_DIR "/lock", root ?: "");
	int err;

	/* Anyone who can open the file can hold the lock, so its mode is 0600. */
	*fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	if (*fd < 0 && errno == ELOOP)
		return fail(ST_FAILED, "cannot write through the symbolic link %s", path);
	if (*fd < 0)
		return errno == ENOENT ? ST_OK : fail_errno(errno, "lock", path);
	if (!flock(*fd, LOCK_EX))
		return ST_OK;
	err = errno;
	close(*fd);
	*fd = -1;
	return fail_errno(err, "lock", path);
}

static int read_format(const char *path, int *number)
{
	AUTO_FREE char *text = record_text(path, FORMAT_BYTES_MAX);
	const char *word;

	if (!text && errno != ENOENT)
		return fail_record(path, FORMAT_BYTES_MAX);
	word = text ? trim_text(text) : "1";
	if (strcmp(word, "1") && strcmp(word, "2"))
		return fail(ST_UNSUPPORTED,
			    "%s says format '%.20s', and this klpctl knows only 1 and 2",
			    path, word);
	*number = atoi(word);
	return ST_OK;
}

int format_check(const char *root)
{
	AUTO_FREE char *path = format("%s" STORE_DIR "/format", root ?: "");
	int number;

	return read_format(path, &number);
}

int format_upgrade(const char *root)
{
	AUTO_FREE char *path = format("%s" STORE_DIR "/format", root ?: "");
	int number = 0, status = read_format(path, &number);

	if (status || number == 2)
		return status;
	return file_replace_name(path, &(struct blob){ "2\n", 2 }, 0644);
}

static bool is_unused_file(const char *file, const char *path, const struct strings *wanted)
{
	AUTO_FREE char *name = name_in_file(file, ".ko") ?: name_in_file(file, ".loading");

	return is_temporary_name(file) || (wanted && name && !strings_have(wanted, path));
}

bool dir_remove_unused(const char *dir, const struct strings *wanted)
{
	DIR *stream = opendir(dir);
	bool clean = stream;

	for (struct dirent *file; stream && (file = readdir(stream));) {
		AUTO_FREE char *path = format("%s/%s", dir, file->d_name);

		if (is_unused_file(file->d_name, path, wanted) && unlink(path) && errno != EISDIR)
			clean = false;
	}
	if (stream)
		closedir(stream);
	return clean;
}
