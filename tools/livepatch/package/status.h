/* SPDX-License-Identifier: GPL-2.0 */
/* How the packages of patches stand. None of this needs root. */
#ifndef KLPCTL_PACKAGE_STATUS_H
#define KLPCTL_PACKAGE_STATUS_H

#include <stdbool.h>
#include <stddef.h>

#include "package/manifest.h"
#include "package/record.h"

struct package_status {
	struct manifest manifest;
	bool in_force, installed;
	enum outcome outcome;
};

/* The caller must call standing_free() even if this fails. */
int package_status_read(struct package_status *pkg, const char *root, const char *release);
void package_status_free(struct package_status *pkg);

/* How many of its first patches are enabled, as those builds and in that order. */
size_t count_in_force(const struct manifest *manifest);

/* A sentence, if what runs and boots is not what the running release's package says; or NULL. */
char *package_problem(const char *root);

#endif
