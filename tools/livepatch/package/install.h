/* SPDX-License-Identifier: GPL-2.0 */
/* A package's patches in the store. Each change here is one change of the store, and is saved. */
#ifndef KLPCTL_PACKAGE_INSTALL_H
#define KLPCTL_PACKAGE_INSTALL_H

#include <stdbool.h>
#include <stddef.h>

#include "package/manifest.h"
#include "package/record.h"
#include "store/store.h"

struct install_options {
	/* So many of the first patches keep their places, if they have any. The rest go last. */
	size_t nr_in_place;
	/* The running kernel is the one that they are for, so what does not suit it is useless. */
	bool running;
	/* Which build boots next is not known, so those of other versions stay. */
	bool keep_other_versions;
};

/* How many of its first patches are installed to boot, byte for byte and in order. */
size_t count_installed(const struct store *store, const struct manifest *manifest);
/* Those of the installed patch of that name, if @patch takes them; else "". */
const char *installed_parameters(const struct store *store, const struct image *patch);

/* Whether @entry, which may be NULL, came from a version of the package. */
bool came_from_package(const struct record *record, const struct entry *entry);

/* Install its patches in place of those of other versions. Needs STORE_CREATE. */
int install_package(struct store *store, const struct manifest *manifest,
		    const struct record *record,
		    const struct install_options *how);
/* Uninstall those of every version, so that no rollback brings one back. Needs the lock. */
int uninstall_package(struct store *store, const struct record *record);

#endif
