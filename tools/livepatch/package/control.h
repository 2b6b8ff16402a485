/* SPDX-License-Identifier: GPL-2.0 */
/* What a package of patches says of itself. Whatever a patch's strings hold, they stay text. */
#ifndef KLPCTL_PACKAGE_CONTROL_H
#define KLPCTL_PACKAGE_CONTROL_H

#include <time.h>

#include "package/manifest.h"

/* As Debian calls it; NULL if it has no port. */
const char *debian_architecture(const struct image *patch);
/* The build of vmlinux that its patches were linked against, or NULL. */
const char *linked_vmlinux(const struct manifest *manifest);

char *control_text(const struct manifest *manifest);
char *changelog_text(const struct manifest *manifest, time_t date);
char *copyright_text(const struct manifest *manifest);

#endif
