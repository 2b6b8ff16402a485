/* SPDX-License-Identifier: GPL-2.0 */
/*
  * The patches of a package, as dpkg unpacks them. The layout is a stored format: see
  * Documentation/livepatch/apt.rst. A @root of NULL means /.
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

/* Empty when zeroed, and once freed. */
struct manifest {
	char *package, *version, *release;
	struct image *patches;	/* in the order in which they load; each has a build ID */
	size_t n;
};

/* Whether it is safe as a directory's name, and as a word in a shell. */
bool is_plain_release(const char *release);
bool is_debian_version(const char *version);
char *package_name(const char *release);

bool manifest_exists(const char *root, const char *release);
/* It opens the patches. manifest_free() is due whether or not this succeeds. */
int manifest_read(struct manifest *manifest, const char *root, const char *release);
/* Whether the file still says what was read. */
bool manifest_is_current(const struct manifest *manifest, const char *root);
char *manifest_text(const struct manifest *manifest);
void manifest_free(struct manifest *manifest);

/* NULL if it has no patch of that name. */
const struct image *manifest_find(const struct manifest *manifest, const char *name);
/* Add those that its patches name, each once. */
void manifest_cves(const struct manifest *manifest, struct strings *cves);
/* Whether the file says that it is. One that decides as it loads does not. */
bool is_cumulative(const struct image *patch);

#endif
