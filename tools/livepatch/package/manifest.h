/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The manifest lists the patches of a package, as dpkg unpacks them. Its layout is a stored format:
 * see Documentation/livepatch/fleet.rst. A @root of NULL means /.
 */
#ifndef KLPCTL_PACKAGE_MANIFEST_H
#define KLPCTL_PACKAGE_MANIFEST_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "elf/image.h"

#define PACKAGES_DIR	"/usr/lib/klpctl"
#define MANIFEST_FILE	"manifest"
#define PACKAGE_PATCHES_MAX 64

/* Zeroed or freed, it is empty. */
struct manifest {
	char *package, *version, *release;
	struct image *patches;	/* in load order; each has a build ID */
	size_t n;
};

/* True if @release is safe to use as a directory name, and unquoted in a shell script. */
bool is_plain_release(const char *release);
bool is_debian_version(const char *version);
char *package_name(const char *release);

bool manifest_exists(const char *root, const char *release);
/*
 * Read the manifest and open its patches. The caller must call manifest_free() even if this fails.
 */
int manifest_read(struct manifest *manifest, const char *root, const char *release);
/* True if the manifest on disk has not changed since it was read. */
bool manifest_is_current(const struct manifest *manifest, const char *root);
char *manifest_text(const struct manifest *manifest);
void manifest_free(struct manifest *manifest);

/* Return the package's patch called @name, or NULL. */
const struct image *manifest_find(const struct manifest *manifest, const char *name);
/* Add the CVEs that the package's patches list, without duplicates. */
void manifest_cves(const struct manifest *manifest, struct strings *cves);
/*
 * True if the file shows that @patch is cumulative. False for one that sets "replace" as it loads.
 */
bool is_cumulative(const struct image *patch);

#endif
