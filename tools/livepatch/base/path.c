// SPDX-License-Identifier: GPL-2.0
/* Taking paths apart, and making and removing scratch files. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"

bool ends_with(const char *text, const char *suffix)
{
	size_t len = strlen(text), n = strlen(suffix);

	return len >= n && !strcmp(text + len - n, suffix);
}

bool path_ends_with(const char *path, const char *tail)
{
	size_t rest = strlen(path) - strlen(tail);

	return ends_with(path, tail) && (!rest || path[rest - 1] == '/');
}

char *path_normal(const char *path)
{
	AUTO(strings_free) struct strings parts = {};
	AUTO_FREE char *copy = format("%s", path);
	AUTO_FREE char *joined = NULL;

	for (char *rest = copy, *part; (part = strsep(&rest, "/"));) {
		if (!strcmp(part, "..") && parts.n && strcmp(parts.v[parts.n - 1], ".."))
			free(parts.v[--parts.n]);
		else if (*part && strcmp(part, "."))
			strings_add(&parts, part);
	}
	joined = strings_join(&parts, "/");
	return format("%s%s", *path == '/' ? "/" : "", joined);
}

char *path_parent(const char *path)
{
	const char *slash = strrchr(path, '/');

	return format("%.*s", slash ? (int)(slash - path) : 0, path);
}

bool path_is_plain(const char *path)
{
	for (; *path; path++)
		if (!isascii(*path) || (!isalnum(*path) && !strchr("/._+-", *path)))
			return false;
	return true;
}

int path_write(const char *path, const void *data, size_t size)
{
	AUTO(close_at) int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
	int err = fd < 0 ? errno : write_all(fd, data, size);

	return err ? fail_errno(err, "write", path) : ST_OK;
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *where)
{
	remove(path);
	return 0;
}

void path_remove(const char *path)
{
	nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}
