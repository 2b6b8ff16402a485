/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A package's patches in the store. Installing or uninstalling a package is one saved change of the
 * store, so that one rollback undoes it.
 */
#ifndef KLPCTL_PACKAGE_INSTALL_H
#define KLPCTL_PACKAGE_INSTALL_H

#include <stdbool.h>
#include <stddef.h>

#include "package/manifest.h"
#include "package/record.h"
#include "store/store.h"

struct install_options {
	/*
	 * This many leading patches keep their places if they are installed. The rest are put last.
	 */
	size_t nr_in_place;
	/*
	 * The patches are for the running kernel, so a fallback that does not fit its build is
	 * dropped.
	 */
	bool running;
	/* It is not known which kernel build boots next, so leave the other versions installed. */
	bool keep_other_versions;
};

/*
 * Return how many leading patches of @manifest are installed for boot, byte for byte and in order.
 */
size_t count_installed(const struct store *store, const struct manifest *manifest);
/*
 * Return the parameters of the installed patch of the same name if @patch accepts them, or else "".
 */
const char *installed_parameters(const struct store *store, const struct image *patch);

/* True if the Debian version @version comes before @other. */
bool is_earlier(const char *version, const char *other);

/*
 * Return the package's record of @entry, or NULL if it came from no package. If the entry's file
 * cannot be read, match by name alone.
 */
const struct owned_patch *find_owned(const struct record *record, const struct entry *entry);
/* True if @entry, which may be NULL, came from some version of the package. */
bool came_from_package(const struct record *record, const struct entry *entry);

/*
 * Add the CVEs of the installed patches that would no longer boot once @manifest is installed.
 * Those of the package's later versions are left out, as a downgrade is meant to give them up.
 */
void find_displaced_fixes(const struct store *store, const struct manifest *manifest,
			  const struct record *record, struct strings *cves);
/* Install the package's patches in place of those of its other versions. Needs STORE_CREATE. */
int install_package(struct store *store, const struct manifest *manifest,
		    const struct record *record, const struct install_options *how);
/*
 * Uninstall every version's patches and drop the history, so that no rollback brings one back.
 * Needs the store's lock.
 */
int uninstall_package(struct store *store, const struct record *record);

#endif
