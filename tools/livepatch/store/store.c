// SPDX-License-Identifier: GPL-2.0
/* The directory of installed patches. A change is one rename or unlink: readers need no lock. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "store/store.h"

#define STORE_DIR	"/var/lib/klpctl"
#define STORE_FORMAT	"1"
#define ORDER_DIGITS	9

static int check_format(const char *base, bool create)
{
	AUTO_FREE char *path = format("%s/format", base);
	AUTO_FREE char *text = file_text(path);

	if (text && strcmp(text, STORE_FORMAT))
		return fail(ST_UNSUPPORTED, "%s says format '%.20s', and this klpctl knows only %s",
			    path, text, STORE_FORMAT);
	if (!text && errno != ENOENT)
		return fail_errno(errno, "read", path);
	if (text || !create)
		return ST_OK;
	return file_replace(path, &(struct blob){ STORE_FORMAT "\n", sizeof(STORE_FORMAT) }, 0644);
}

/* Anyone may read the store, whatever root's umask. */
static int make_directories(const char *path)
{
	for (const char *end = path; *end;) {
		AUTO_FREE char *part = NULL;

		end = strchrnul(end + 1, '/');
		part = format("%.*s", (int)(end - path), path);
		if (!mkdir(part, 0755) && !chmod(part, 0755))
			sync_parent(part);
		else if (errno != EEXIST)
			return fail_errno(errno, "create", part);
	}
	return ST_OK;
}

static int take_lock(struct store *store, const char *base)
{
	AUTO_FREE char *path = format("%s/lock", base);

	/* Whoever can open the file can hold it, so only its owner may. */
	store->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	if (store->lock < 0)
		return errno == ENOENT ? ST_OK : fail_errno(errno, "change", base);
	store->locked = true;
	return flock(store->lock, LOCK_EX) ? fail_errno(errno, "lock", path) : ST_OK;
}

static struct entry *add_entry(struct store *store, unsigned long order, const char *name,
			       const char *stem)
{
	struct entry *entry = APPEND(store->entries, store->n);

	*entry = (struct entry){
		.order = order,
		.name = module_name_of(name),
		.path = format("%s/%s.ko", store->dir, stem),
		.parameters = format("%s", ""),
		.marker = format("%s/%s.loading", store->dir, stem),
	};
	return entry;
}

static int compare_entries(const void *a, const void *b)
{
	const struct entry *x = a, *y = b;

	return (x->order > y->order) - (x->order < y->order) ?: strcmp(x->name, y->name);
}

static int read_entries(struct store *store)
{
	AUTO(strings_free) struct strings files = {};
	int err = file_list(store->dir, &files);

	if (err && err != ENOENT)
		return fail_errno(err, "read", store->dir);
	for (size_t i = 0; i < files.n; i++) {
		char *file = files.v[i], *suffix = strrchr(file, '.');
		size_t digits = strspn(file, "0123456789");

		if (!digits || digits > ORDER_DIGITS || file[digits] != '-' || !suffix ||
		    strcmp(suffix, ".ko"))
			continue;
		*suffix = 0;
		if (is_module_name(file + digits + 1))
			add_entry(store, strtoul(file, NULL, 10), file + digits + 1, file);
	}
	if (store->n)
		qsort(store->entries, store->n, sizeof(*store->entries), compare_entries);
	return ST_OK;
}

int store_open(struct store *store, const char *root, const char *release, enum store_mode mode)
{
	AUTO_FREE char *base = format("%s" STORE_DIR, root ?: "");
	bool create = mode == STORE_CREATE;

	*store = (struct store){ .dir = format("%s/patches/%s", base, release) };
	if (!*release || *release == '.' || strchr(release, '/'))
		return fail(create ? ST_BAD_FILE : ST_USAGE, "'%s' is not a kernel release",
			    release);
	return (create ? make_directories(base) : ST_OK) ?:
	       (mode == STORE_READ ? ST_OK : take_lock(store, base)) ?:
	       check_format(base, create) ?:
	       read_entries(store);
}

void store_close(struct store *store)
{
	for (size_t i = 0; i < store->n; i++) {
		free(store->entries[i].name);
		free(store->entries[i].path);
		free(store->entries[i].parameters);
		free(store->entries[i].marker);
	}
	if (store->locked)
		close(store->lock);
	free(store->entries);
	free(store->dir);
}

int store_releases(const char *root, struct strings *releases)
{
	AUTO_FREE char *base = format("%s" STORE_DIR, root ?: "");
	AUTO_FREE char *dir = format("%s/patches", base);
	int err = file_list(dir, releases);

	return err && err != ENOENT ? fail_errno(err, "read", dir) : check_format(base, false);
}

const struct entry *store_find(const struct store *store, const char *name)
{
	for (size_t i = 0; i < store->n; i++)
		if (!strcmp(store->entries[i].name, name))
			return &store->entries[i];
	return NULL;
}

int store_put(struct store *store, const char *name, const struct blob *content)
{
	unsigned long order = store->n ? store->entries[store->n - 1].order + 1 : 1;
	AUTO_FREE char *stem = format("%04lu-%s", order, name);
	const struct entry *entry = store_find(store, name) ?: add_entry(store, order, name, stem);
	int status = make_directories(store->dir) ?: file_replace(entry->path, content, 0644);

	if (!status)
		entry_unmark(entry);
	return status;
}

int store_remove(const struct store *store, const struct entry *entry)
{
	if (unlink(entry->path))
		return fail_errno(errno, "remove", entry->path);
	unlink(entry->marker);
	sync_parent(entry->path);
	/* This fails, as it should, unless that was the last one. */
	rmdir(store->dir);
	return ST_OK;
}

/* A crash can leave the marker damaged, on a file system without a journal. That counts too. */
bool entry_is_marked(const struct entry *entry)
{
	return !access(entry->marker, F_OK) || errno != ENOENT;
}

const char *entry_skipped(const struct entry *entry)
{
	return entry_is_marked(entry) ? "the system went down while it was last being loaded" : NULL;
}

void entry_mark(const struct entry *entry)
{
	int fd = open(entry->marker, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);

	if (fd < 0)
		return;
	fsync(fd);
	close(fd);
	sync_parent(entry->marker);
}

void entry_unmark(const struct entry *entry)
{
	if (!unlink(entry->marker))
		sync_parent(entry->marker);
}
