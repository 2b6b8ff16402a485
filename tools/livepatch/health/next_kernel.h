/* SPDX-License-Identifier: GPL-2.0 */
/* The kernels that are installed, and which fixes each is known to have. @root may be NULL. */
#ifndef KLPCTL_HEALTH_NEXT_KERNEL_H
#define KLPCTL_HEALTH_NEXT_KERNEL_H

#include <stdbool.h>

#include "base/map.h"
#include "base/strings.h"

/* Zeroed or freed, it is empty. */
struct next_kernel {
	char *release;
	bool is_running;	/* the same release, and its image has not been replaced */
	struct map changelog;	/* the CVEs that its package's changelog names */
	struct map patched;	/* those that its installed patches fix, or find it free of */
	struct strings patches;	/* the names of those patches */
};

/* True if the running release's image in /boot may now be another build than the one that runs. */
bool running_image_was_replaced(const char *root);
/* A @release of NULL means the newest in /boot, which is the one that GRUB boots by default. */
int next_kernel_read(struct next_kernel *kernel, const char *root, const char *release);
void next_kernel_free(struct next_kernel *kernel);
/* False means that nothing shows the fix, not that it is missing. */
bool next_kernel_fixes(const struct next_kernel *kernel, const char *cve);

#endif
