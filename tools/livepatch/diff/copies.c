// SPDX-License-Identifier: GPL-2.0
/* Reading the source's files, once each. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/copies.h"
#include "diff/limits.h"

int copies_begin(struct copies *copies, const char *source_dir)
{
	copies->top = realpath(source_dir, NULL);
	return copies->top ? ST_OK : fail_errno(errno, "find", source_dir);
}

void copies_free(struct copies *copies)
{
	for (size_t i = 0; i < copies->n; i++) {
		free(copies->v[i]->path);
		blob_free(&copies->v[i]->before);
		blob_free(&copies->v[i]->after);
		free(copies->v[i]);
	}
	free(copies->v);
	free(copies->top);
	map_free(&copies->by_path);
}

static mode_t type_of(const struct copies *copies, const char *path)
{
	AUTO_FREE char *full = format("%s/%s", copies->top, path);
	struct stat st;

	return stat(full, &st) ? 0 : st.st_mode & S_IFMT;
}

bool copies_have_file(const struct copies *copies, const char *path)
{
	const struct change *copy = map_get(&copies->by_path, path);

	return copy ? !copy->removed : type_of(copies, path) == S_IFREG;
}

bool copies_have_dir(const struct copies *copies, const char *path)
{
	return type_of(copies, path) == S_IFDIR;
}

/* As realpath(), but the last components need not exist. */
static char *resolve(const char *full)
{
	char *real = realpath(full, NULL);
	AUTO_FREE char *parent = NULL;
	AUTO_FREE char *above = NULL;

	if (real || errno != ENOENT)
		return real;
	parent = path_parent(full);
	above = resolve(*parent ? parent : "/");
	return above ? format("%s/%s", above, basename(full)) : NULL;
}

static int load(struct copies *copies, const char *path, const char *full, struct change **copy)
{
	struct change *change = xzalloc(sizeof(*change));
	int status = ST_OK;
	mode_t mode;

	*APPEND(copies->v, copies->n) = change;
	*map_slot(&copies->by_path, path) = change;
	*copy = change;
	change->path = format("%s", path);
	change->created = !type_of(copies, path);
	change->removed = change->created;
	if (!change->created)
		status = file_read(full, SOURCE_SIZE_MAX, &change->before, &mode);
	blob_add(&change->after, change->before.data, change->before.size);
	return status;
}

int copies_get(struct copies *copies, const char *origin, const char *path, struct change **copy)
{
	AUTO_FREE char *full = format("%s/%s", copies->top, path);
	AUTO_FREE char *real = resolve(full);
	const char *inside;

	if (!real)
		return fail(ST_BAD_FILE, "%s: %s: %s", origin, path, strerror(errno));
	inside = after_prefix(real, copies->top);
	if (!inside || *inside++ != '/')
		return fail(ST_BAD_FILE, "%s: %s leads outside the kernel's source", origin, path);
	*copy = map_get(&copies->by_path, inside);
	return *copy ? ST_OK : load(copies, inside, real, copy);
}

bool same_text(const struct blob *a, const struct blob *b)
{
	return a->size == b->size && (!a->size || !memcmp(a->data, b->data, a->size));
}
