/* SPDX-License-Identifier: GPL-2.0 */
/* Installed patches. The layout is a stored format: see Documentation/livepatch/klpctl.rst. */
#ifndef KLPCTL_STORE_H
#define KLPCTL_STORE_H

#include "base/file.h"

enum store_mode {
	STORE_READ,
	STORE_LOCK,
	STORE_CREATE,
};

struct entry {
	unsigned long order;
	char *name, *path;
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
const struct entry *store_find(const struct store *store, const char *name);
int store_put(struct store *store, const char *name, const struct blob *content);
int store_remove(const struct store *store, const struct entry *entry);

#endif
