/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a package's patches are in force, and installed for boot. Nothing here needs root. */
#ifndef KLPCTL_PACKAGE_STATUS_H
#define KLPCTL_PACKAGE_STATUS_H

#include <stdbool.h>
#include <stddef.h>

#include "package/manifest.h"
#include "package/record.h"
#include "package/rejections.h"

struct package_status {
	struct manifest manifest;
	bool in_force, installed;
	enum outcome outcome;
	const char *rejected;	/* why this version is rejected, or NULL */
};

/* The caller must call package_status_free() even if this fails. */
int package_status_read(struct package_status *pkg, const char *root, const char *release);
void package_status_free(struct package_status *pkg);

/*
 * Return how many leading patches of @manifest are enabled, as the same builds and in the same
 * order.
 */
size_t count_in_force(const struct manifest *manifest);

/* If the package's patches that are in force are those of a rejected version, say so; or NULL. */
char *rejected_in_force(const char *root);
/*
 * Describe how the kernel or the store differs from the running release's package. NULL if neither
 * does.
 */
char *package_problem(const char *root);

#endif
