// SPDX-License-Identifier: GPL-2.0
/*
 * A result is a file that is named after its key, and appears by a rename. It holds one Zstandard
 * frame with a checksum, of the result and then the key. So a file that is cut short, overwritten
 * or misnamed is noticed, and no lock or sync is needed. Its time of modification is its last use.
 */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "tree/digest.h"
#include "tree/results.h"

#define RESULT_SIZE_MAX ((size_t)256 << 20)

static char *directory;
static size_t size_limit;
static bool usable;
static atomic_bool stored;

char *cache_directory(void)
{
	const char *xdg = getenv("XDG_CACHE_HOME");

	return xdg && *xdg == '/' ? format("%s/klpctl", xdg) :
				    format("%s/.cache/klpctl", getenv("HOME") ?: "");
}

/* Make no directory inside another user's, as under sudo: its owner could not write there. */
static void make_directories(const char *path)
{
	AUTO_FREE char *parent = path_parent(path);
	struct stat st;

	if (*parent && access(parent, F_OK))
		make_directories(parent);
	if (!stat(parent, &st) && (st.st_uid == geteuid() || st.st_mode & S_ISVTX))
		mkdir(path, 0700);
}

bool results_open(size_t limit)
{
	AUTO_FREE char *top = cache_directory();
	struct stat st;

	if (!limit)
		return false;
	directory = format("%s/objects", top);
	size_limit = limit;
	make_directories(directory);
	/* The results become kernel code, so take none that another user could have written. */
	usable = !stat(directory, &st) && S_ISDIR(st.st_mode) && st.st_uid == geteuid() &&
		 !(st.st_mode & 0022);
	return usable;
}

bool read_quietly(const char *path, struct blob *content)
{
	AUTO(close_at) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat st;

	if (fd < 0 || fstat(fd, &st) || !S_ISREG(st.st_mode) ||
	    (size_t)st.st_size > RESULT_SIZE_MAX)
		return false;
	*content = (struct blob){ xzalloc(st.st_size + 1), st.st_size };
	return read(fd, content->data, content->size + 1) == st.st_size;
}

bool results_get(const char *key, struct blob *result)
{
	AUTO_FREE char *path = usable ? format("%s/%s", directory, key) : NULL;
	AUTO(blob_free) struct blob file = {};
	AUTO_FREE char *data = NULL;
	unsigned long long size;

	if (!path || !read_quietly(path, &file))
		return false;
	size = ZSTD_getFrameContentSize(file.data, file.size);
	if (size < DIGEST_LENGTH || size > RESULT_SIZE_MAX)
		return false;
	data = xzalloc(size);
	if (ZSTD_decompress(data, size, file.data, file.size) != size ||
	    memcmp(data + size - DIGEST_LENGTH, key, DIGEST_LENGTH))
		return false;
	data[size - DIGEST_LENGTH] = 0;
	*result = (struct blob){ data, size - DIGEST_LENGTH };
	data = NULL;
	utimensat(AT_FDCWD, path, NULL, 0);
	return true;
}

static bool write_frame(int fd, const struct blob *content)
{
	ZSTD_CCtx *context = check_memory(ZSTD_createCCtx());
	size_t size = ZSTD_compressBound(content->size);
	AUTO_FREE char *frame = xzalloc(size);

	ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, 1);
	ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
	size = ZSTD_compress2(context, frame, size, content->data, content->size);
	ZSTD_freeCCtx(context);
	return !ZSTD_isError(size) && !write_all(fd, frame, size);
}

void results_put(const char *key, const struct blob *result)
{
	AUTO_FREE char *path = usable ? format("%s/%s", directory, key) : NULL;
	AUTO_FREE char *temp = usable ? format("%s.XXXXXX", path) : NULL;
	AUTO(close_at) int fd = usable ? mkostemp(temp, O_CLOEXEC) : -1;
	AUTO(blob_free) struct blob content = {};

	if (!usable)
		return;
	stored = true;
	blob_add(&content, result->data, result->size);
	blob_add(&content, key, DIGEST_LENGTH);
	if (fd >= 0 && (!write_frame(fd, &content) || rename(temp, path)))
		unlink(temp);
}

struct entry {
	const char *name;
	struct timespec used;
	size_t size;
};

static int newest_first(const void *a, const void *b)
{
	const struct timespec *x = &((const struct entry *)a)->used;
	const struct timespec *y = &((const struct entry *)b)->used;

	return (x->tv_sec < y->tv_sec) - (x->tv_sec > y->tv_sec) ?: y->tv_nsec - x->tv_nsec;
}

/* The temporary files of killed runs count as results, and so they go in time too. */
void results_trim(void)
{
	AUTO(close_at) int dir = stored ? open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE struct entry *entries = NULL;
	size_t n = 0, total = 0;
	struct stat st;

	if (dir < 0 || file_list(directory, &names))
		return;
	for (size_t i = 0; i < names.n; i++)
		if (strspn(names.v[i], "0123456789abcdef") == DIGEST_LENGTH &&
		    !fstatat(dir, names.v[i], &st, AT_SYMLINK_NOFOLLOW))
			*APPEND(entries, n) =
				(struct entry){ names.v[i], st.st_mtim, st.st_blocks * S_BLKSIZE };
	if (n)
		qsort(entries, n, sizeof(*entries), newest_first);
	for (size_t i = 0; i < n; i++) {
		total += entries[i].size;
		if (total > size_limit)
			unlinkat(dir, entries[i].name, 0);
	}
}
