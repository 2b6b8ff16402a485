/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Installed patches, as names and bytes: the store looks neither into them nor at
 * the kernel. The layout is a stored format: see Documentation/livepatch/klpctl.rst.
 * A @root of NULL means /.
 */
#ifndef KLPCTL_STORE_STORE_H
#define KLPCTL_STORE_STORE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/strings.h"

enum store_mode {
	STORE_READ,
	STORE_LOCK,		/* keep other writers out until it is closed */
	STORE_CREATE,		/* the same, and make the store if there is none */
};

struct entry {
	unsigned long order;
	char *name, *path;
	char *parameters;	/* as the kernel takes them; "" for none */
	struct entry *spare;	/* the trusted file that this one took the place of, or NULL */
	char *marker;		/* exists while "klpctl boot" is loading this patch */
};

/* One release's patches, in the order in which they load. */
struct store {
	char *dir;
	struct entry *entries;
	size_t n;
	bool locked;
	int lock;
};

/* store_close() is due whether or not this succeeds. */
int store_open(struct store *store, const char *root, const char *release, enum store_mode mode);
void store_close(struct store *store);
int store_releases(const char *root, struct strings *releases);
/* NULL if it is not installed. */
const struct entry *store_find(const struct store *store, const char *name);

/* Needs STORE_CREATE. A new patch goes last. A new build of one takes its place, unmarked. */
int store_put(struct store *store, const char *name, const struct blob *content);
/* Needs the lock. */
int store_remove(const struct store *store, const struct entry *entry);

/* Why "boot" leaves it out, as in "the system went down while ..."; NULL if it does not. */
const char *entry_skipped(const struct entry *entry);

/* The marker outlasts a crash. These need no lock, and fail in silence. */
bool entry_is_marked(const struct entry *entry);
void entry_mark(const struct entry *entry);
void entry_unmark(const struct entry *entry);

#endif
