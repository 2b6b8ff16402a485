/* SPDX-License-Identifier: GPL-2.0 */
/* Making a Debian package of patches, with dpkg-deb. */
#ifndef KLPCTL_PACKAGE_DEB_H
#define KLPCTL_PACKAGE_DEB_H

#include "base/blob.h"
#include "package/manifest.h"

/* The text of package/maintainer-script. */
extern const char maintainer_script[];

/* Return the conventional file name, NAME_VERSION_ARCHITECTURE.deb. */
char *deb_file_name(const struct manifest *manifest);
/*
 * Build the package into @deb, reproducibly. The caller must call blob_free() even if this fails.
 */
int deb_make(const struct manifest *manifest, struct blob *deb);

#endif
