// SPDX-License-Identifier: GPL-2.0
/*
 * The installed patches of a release. A patch's file never changes, and the index is replaced by
 * one rename, so readers need no lock.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "store/dir.h"
#include "store/store.h"

/* This file has the ID of the boot to which the index's unconfirmed states belong. */
#define BOOT_FILE	"boot"
#define THIS_BOOT	"/proc/sys/kernel/random/boot_id"

/* Step through each entry of @set and its spare. Start with @entry NULL and *@at 0. */
static struct entry *next_entry(const struct set *set, size_t *at, const struct entry *entry)
{
	if (entry && entry->spare)
		return entry->spare;
	return *at < set->n ? &set->entries[(*at)++] : NULL;
}

#define for_each_entry(pos, set) \
	for (size_t at_ = ((pos) = NULL, 0); ((pos) = next_entry(set, &at_, pos));)

static void expose_current_set(struct store *store)
{
	store->entries = store->sets.v[0].entries;
	store->n = store->sets.v[0].n;
}

static char *read_text(const struct store *store, const char *file)
{
	AUTO_FREE char *path = format("%s/%s", store->dir, file);

	return record_text(path, FORMAT_BYTES_MAX);
}

/* Write @text to @file, unless it is there already, as a write costs two syncs. */
static int write_text(const struct store *store, const char *file, const char *text)
{
	AUTO_FREE char *path = format("%s/%s", store->dir, file);
	AUTO_FREE char *old = file_text(path);
	AUTO_FREE char *whole = old ? format("%s\n", old) : NULL;

	if (whole && !strcmp(whole, text))
		return ST_OK;
	return file_replace_name(path, &(struct blob){ (char *)text, strlen(text) }, 0644);
}

/*
 * If the unconfirmed states are from an earlier boot, that boot crashed: give those patches a
 * strike.
 */
static void count_previous_crash(struct store *store)
{
	AUTO_FREE char *then = read_text(store, BOOT_FILE);
	AUTO_FREE char *now = file_text(THIS_BOOT);
	struct entry *entry;

	if (!now || (then && !strcmp(trim_text(then), now)))
		return;
	for_each_entry(entry, store->sets.v)
		entry_count_crash(entry);
}

int store_open(struct store *store, const char *root, const char *release, enum store_mode mode)
{
	AUTO_FREE char *below = format(RELEASES_DIR "/%s", release);
	bool create = mode == STORE_CREATE;
	int status = ST_OK;

	*store = (struct store){ .root = root, .lock = -1 };
	store->dir = format("%s%s", root ?: "", below);
	if (!*release || *release == '.' || strchr(release, '/'))
		return fail(create ? ST_BAD_FILE : ST_USAGE, "'%s' is not a kernel release",
			    release);
	if (mode != STORE_READ)
		status = dir_prepare(root, STORE_DIR, create) ?: dir_prepare(root, below, false) ?:
			 dir_lock(root, &store->lock);
	store->locked = store->lock >= 0;
	status = status ?: format_check(root) ?: index_read(store->dir, &store->sets);
	count_previous_crash(store);
	expose_current_set(store);
	return status;
}

void store_close(struct store *store)
{
	sets_free(&store->sets);
	if (store->locked)
		close(store->lock);
	free(store->dir);
	*store = (struct store){};
}

int store_releases(const char *root, struct strings *releases)
{
	AUTO(strings_free) struct strings files = {};
	AUTO_FREE char *dir = format("%s" RELEASES_DIR, root ?: "");
	int err = file_list(dir, &files);

	for (size_t i = 0; i < files.n; i++) {
		AUTO_FREE char *path = format("%s/%s", dir, files.v[i]);
		struct stat st;

		if (!stat(path, &st) && S_ISDIR(st.st_mode))
			strings_add(releases, files.v[i]);
	}
	return err && err != ENOENT ? fail_errno(err, "read", dir) : format_check(root);
}

static struct entry *set_find(const struct set *set, const char *name)
{
	for (size_t i = 0; i < set->n; i++)
		if (!strcmp(set->entries[i].name, name))
			return &set->entries[i];
	return NULL;
}

struct entry *store_find(const struct store *store, const char *name)
{
	return set_find(store->sets.v, name);
}

static int write_index(const struct store *store)
{
	AUTO_FREE char *text = index_text(&store->sets);
	AUTO_FREE char *now = file_text(THIS_BOOT);
	AUTO_FREE char *boot = format("%s\n", now ?: "");
	bool any_unconfirmed = false;
	const struct entry *entry;

	if (strlen(text) > RECORD_BYTES_MAX)
		return fail(ST_FAILED, "the index of %s would be larger than the limit of %d KiB",
			    store->dir, RECORD_BYTES_MAX >> 10);
	for_each_entry(entry, store->sets.v)
		any_unconfirmed |= entry_is_unconfirmed(entry);
	return dir_prepare(store->root, store->dir + strlen(store->root ?: ""), true) ?:
	       format_upgrade(store->root) ?:
	       (any_unconfirmed && now ? write_text(store, BOOT_FILE, boot) : ST_OK) ?:
	       write_text(store, INDEX_FILE, text);
}

static void list_used_files(const struct store *store, struct strings *paths)
{
	const struct entry *entry;

	for (size_t i = 0; i < store->sets.n; i++)
		for_each_entry(entry, &store->sets.v[i])
			strings_add(paths, entry->path);
}

/*
 * Remove the files that no set uses, and the directory if none is left. The index is removed last,
 * because without it any remaining file would count as installed in format 1.
 */
static void remove_unused_files(const struct store *store)
{
	AUTO(strings_free) struct strings wanted = {};
	AUTO_FREE char *base = format("%s" STORE_DIR, store->root ?: "");
	AUTO_FREE char *index = format("%s/" INDEX_FILE, store->dir);
	AUTO_FREE char *boot = format("%s/" BOOT_FILE, store->dir);

	list_used_files(store, &wanted);
	dir_remove_unused(base, NULL);
	if (!dir_remove_unused(store->dir, &wanted) || wanted.n)
		return;
	unlink(boot);
	sync_parent(index);
	unlink(index);
	rmdir(store->dir);
}

int store_save(struct store *store)
{
	int status = write_index(store);

	if (status)
		return status;
	store->changed = false;
	remove_unused_files(store);
	return ST_OK;
}

static int make_room_and_save(struct store *store)
{
	AUTO(strings_free) struct strings wanted = {};

	list_used_files(store, &wanted);
	dir_remove_unused(store->dir, &wanted);
	return store_save(store);
}

static bool is_full(const char *dir)
{
	struct statvfs disk;

	return !statvfs(dir, &disk) && (!disk.f_bavail || (disk.f_files && !disk.f_favail));
}

int store_save_removal(struct store *store)
{
	int status = store->locked ? store_save(store) : ST_FAILED;

	if (!status || !store->locked || !is_full(store->dir))
		return status;
	note("the disk is full, so the files that are no longer needed are deleted first");
	status = make_room_and_save(store);
	if (!status || store->sets.n == 1)
		return status;
	note("the disk is still full, so the earlier sets are given up too");
	store_drop_history(store);
	return make_room_and_save(store);
}

/* Copy the current set into the history, once for each store_save(). */
static void save_to_history(struct store *store)
{
	struct sets *sets = &store->sets;
	struct set copy = {};

	if (store->changed)
		return;
	store->changed = true;
	for (size_t i = 0; i < store->n; i++)
		*APPEND(copy.entries, copy.n) = entry_copy(&store->entries[i]);
	if (sets->n == SETS_MAX)
		set_free(&sets->v[--sets->n]);
	memmove(sets->v + 2, sets->v + 1, (sets->n++ - 1) * sizeof(*sets->v));
	sets->v[1] = copy;
}

bool store_file_matches(const char *path, const struct blob *content)
{
	AUTO(blob_free) struct blob old = {};
	struct stat st;
	mode_t mode;

	return !lstat(path, &st) && S_ISREG(st.st_mode) && (size_t)st.st_size == content->size &&
	       !file_read(path, content->size, &old, &mode) && old.size == content->size &&
	       !memcmp(old.data, content->data, old.size);
}

static bool number_is_taken(const struct store *store, long number)
{
	const struct entry *entry;

	for (size_t i = 0; i < store->sets.n; i++)
		for_each_entry(entry, &store->sets.v[i])
			if (atol(basename(entry->path)) == number)
				return true;
	return false;
}

/*
 * Set *@path to a file with @content: that of the installed patch or of its spare, or else a new
 * one.
 */
static int find_or_write_file(struct store *store, const char *name, const struct blob *content,
			      char **path)
{
	long number = 1;
	int status;

	for (const struct entry *old = store_find(store, name); old; old = old->spare) {
		if (store_file_matches(old->path, content)) {
			*path = format("%s", old->path);
			return ST_OK;
		}
	}
	/*
	 * While a change is unsaved, the index on disk may name files that these sets do not, so
	 * skip any that exist.
	 */
	do {
		while (number_is_taken(store, number))
			number++;
		free(*path);
		*path = format("%s/%04ld-%s.ko", store->dir, number++, name);
	} while (store->changed && !access(*path, F_OK));
	if (store->changed)
		return file_replace_name(*path, content, 0644);
	/*
	 * Write the index first. In a directory without one, the new file would count as installed
	 * at once.
	 */
	status = write_index(store);
	if (status)
		return status;
	status = file_replace_name(*path, content, 0644);
	if (status)
		remove_unused_files(store);
	return status;
}

/*
 * If @new is the same as @old or its spare, keep that entry's trust and state. Otherwise make the
 * most recent trusted file the spare of @new.
 */
static void inherit_trust(struct entry *new, const struct entry *old)
{
	for (; old; old = old->spare) {
		if (entry_skip_reason(old))
			continue;
		if (entry_is_same(old, new)) {
			entry_free(new);
			*new = entry_copy(old);
			new->boot_state = old->boot_state;
			return;
		}
		if (old->trust > TRUST_NEW && !new->spare) {
			new->spare = xzalloc(sizeof(*new->spare));
			*new->spare = entry_copy(old);
			entry_drop_spare(new->spare);
		}
	}
}

static void set_remove(struct set *set, struct entry *entry)
{
	entry_free(entry);
	memmove(entry, entry + 1, (set->entries + --set->n - entry) * sizeof(*entry));
}

int store_put(struct store *store, const char *name, const struct blob *content,
	      const char *parameters, size_t place)
{
	struct set *set = store->sets.v;
	struct entry *old = set_find(set, name), new;
	AUTO_FREE char *path = NULL;
	int status;

	if (!old && set->n == INSTALLED_MAX)
		return fail(ST_FAILED, "%s has the limit of %d patches already", store->dir,
			    INSTALLED_MAX);
	status = find_or_write_file(store, name, content, &path);
	if (status)
		return status;
	new = entry_copy(&(struct entry){ (char *)name, path, (char *)parameters });
	inherit_trust(&new, old);
	if (old && old < set->entries + place)
		place--;
	if (old != set->entries + place || !old || !entry_is_same(old, &new))
		save_to_history(store);
	if (old)
		set_remove(set, old);
	APPEND(set->entries, set->n);
	memmove(set->entries + place + 1, set->entries + place, (set->n - 1 - place) * sizeof(new));
	set->entries[place] = new;
	expose_current_set(store);
	return ST_OK;
}

void store_remove(struct store *store, const char *name)
{
	save_to_history(store);
	for (struct entry *entry; (entry = store_find(store, name));)
		set_remove(store->sets.v, entry);
	expose_current_set(store);
}

bool store_go_back(struct store *store)
{
	struct sets *sets = &store->sets;
	struct entry *then, *now;

	if (sets->n < 2)
		return false;
	/*
	 * Carry over the trust and the strikes that each file has gained since that set was
	 * current.
	 */
	for_each_entry(then, &sets->v[1]) {
		for (now = store_find(store, then->name); now; now = now->spare) {
			if (!entry_is_same(then, now))
				continue;
			then->trust = now->trust;
			then->boot_state = now->boot_state;
			then->strikes = now->strikes;
		}
	}
	set_free(sets->v);
	memmove(sets->v, sets->v + 1, --sets->n * sizeof(*sets->v));
	sets->v[sets->n] = (struct set){};
	expose_current_set(store);
	return true;
}

void store_drop_history(struct store *store)
{
	while (store->sets.n > 1)
		set_free(&store->sets.v[--store->sets.n]);
}
