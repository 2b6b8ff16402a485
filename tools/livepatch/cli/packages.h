/* SPDX-License-Identifier: GPL-2.0 */
/* How the packages of patches stand. None of this needs root. */
#ifndef KLPCTL_CLI_PACKAGES_H
#define KLPCTL_CLI_PACKAGES_H

#include <stddef.h>

#include "cli/args.h"
#include "package/manifest.h"

/* How many of its first patches are enabled, as those builds and in that order. */
size_t count_in_force(const struct manifest *manifest);
/* A sentence, if what runs and boots is not what the running release's package says; or NULL. */
char *package_problem(const char *root);

int cmd_packages(const struct args *args);

#endif
