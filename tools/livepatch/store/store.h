/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The store of installed patches. It treats them as names and bytes, and asks the kernel only for
 * the boot ID. Its layout is a stored format: see Documentation/livepatch/boot.rst. A @root of NULL
 * means /.
 */
#ifndef KLPCTL_STORE_STORE_H
#define KLPCTL_STORE_STORE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/strings.h"
#include "store/entry.h"
#include "store/index.h"

enum store_mode {
	STORE_READ,
	STORE_LOCK,	/* lock out other writers until it is closed */
	STORE_CREATE,	/* lock it, and create it if it is missing */
};

/*
 * One release's patches. States that an earlier boot left unconfirmed have been counted as strikes.
 */
struct store {
	struct entry *entries;	/* the current set, @sets.v[0], in load order */
	size_t n;
	struct sets sets;
	const char *root;
	char *dir;
	bool locked;
	bool changed;		/* the current set is in the history, but not yet saved */
	int lock;
};

/* The caller must call store_close() even if this fails. */
int store_open(struct store *store, const char *root, const char *release, enum store_mode mode);
void store_close(struct store *store);
int store_releases(const char *root, struct strings *releases);
/* True if the file at @path is a regular file with exactly @content. */
bool store_file_matches(const char *path, const struct blob *content);
/* Return the entry of patch @name, or NULL if it is not installed. */
struct entry *store_find(const struct store *store, const char *name);

/*
 * The functions below need the lock. Their changes, and any change to an entry, take effect
 * atomically in store_save(). One save is one change, and adds at most one set to the history.
 */
int store_save(struct store *store);
/*
 * Save a change that takes patches away. On a full disk, this makes room by deleting their files
 * first, and if need be the earlier sets. Even if the index still cannot be written, no boot can
 * load those files then.
 */
int store_save_removal(struct store *store);
/*
 * Install a patch before the entry now at index @place, or last if that is store->n, replacing any
 * entry of the same name. The old set goes into the history, unless nothing changes. Needs
 * STORE_CREATE.
 */
int store_put(struct store *store, const char *name, const struct blob *content,
	      const char *parameters, size_t place);
/* Uninstall patch @name. The old set goes into the history. */
void store_remove(struct store *store, const char *name);
/* Make the previous set the current one. Returns false if the history is empty. */
bool store_go_back(struct store *store);
void store_drop_history(struct store *store);

#endif
