/* SPDX-License-Identifier: GPL-2.0 */
/*
  * Installed patches, as names and bytes: the store does not look into them, and asks the
  * kernel only which boot this is. The layout is a stored format: see
  * Documentation/livepatch/boot.rst. A @root of NULL means /.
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
	STORE_LOCK,		/* keep other writers out until it is closed */
	STORE_CREATE,		/* the same, and make the store if there is none */
};

/* One release's patches. Marks that an earlier boot left open have been counted as strikes. */
struct store {
	struct entry *entries;	/* those of the first of @sets, in the order in which they load */
	size_t n;
	struct sets sets;
	const char *root;
	char *dir;
	bool locked;
	bool changed;		/* since it was last saved */
	int lock;
};

/* store_close() is due whether or not this succeeds. */
int store_open(struct store *store, const char *root, const char *release, enum store_mode mode);
void store_close(struct store *store);
int store_releases(const char *root, struct strings *releases);
/* Whether the file of an entry has just that content. */
bool store_file_matches(const char *path, const struct blob *content);
/* NULL if it is not installed. */
struct entry *store_find(const struct store *store, const char *name);

/*
  * The rest need the lock. What they change, as any change to an entry, counts once
  * store_save() succeeds: all of it or, however that ends, none. It is one change, so
  * one earlier set is remembered.
  */
int store_save(struct store *store);
/*
  * Needs STORE_CREATE. Put a patch before the entry that is now at @place, or last if that is
  * store->n, instead of any of its name. The set is remembered, unless this changes nothing.
  */
int store_put(struct store *store, const char *name, const struct blob *content,
	      const char *parameters, size_t place);
/* The set is remembered. */
void store_remove(struct store *store, const char *name);
/* To the set that was last remembered. Returns false if there is none. */
bool store_go_back(struct store *store);
void store_drop_history(struct store *store);

#endif
