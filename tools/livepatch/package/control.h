/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The metadata files of a package. Strings from a patch are escaped, so that they cannot add
 * fields.
 */
#ifndef KLPCTL_PACKAGE_CONTROL_H
#define KLPCTL_PACKAGE_CONTROL_H

#include <time.h>

#include "package/manifest.h"

/* Return Debian's name for the architecture of @patch, or NULL if there is none. */
const char *debian_architecture(const struct image *patch);
/* Return the build ID of the vmlinux that the patches were linked against, or NULL. */
const char *linked_vmlinux(const struct manifest *manifest);

char *control_text(const struct manifest *manifest);
char *changelog_text(const struct manifest *manifest, time_t date);
char *copyright_text(const struct manifest *manifest);

#endif
