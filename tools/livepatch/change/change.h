/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Putting patches in force and taking them out. The caller must have called check_root() and
 * catch_signals(). Of @opts, only @timeout_ms and @no_wait are used. Each function succeeds if
 * there is nothing to do.
 */
#ifndef KLPCTL_CHANGE_CHANGE_H
#define KLPCTL_CHANGE_CHANGE_H

#include <stdbool.h>

#include "change/options.h"
#include "elf/image.h"

int load_image(const struct image *patch, const char *parameters,
	       const struct change_options *opts);
int load_patch(const char *path, const char *parameters, const struct change_options *opts);
/* Enable a disabled patch. It must not be retired. */
int enable_patch(const char *name, const struct change_options *opts);
/* Disable a patch. If the kernel supports "keep", the patch is kept, and can be enabled again. */
int disable_patch(const char *name, const struct change_options *opts);
/* Disable a patch without keeping it, so that its module can be removed. Silent on success. */
int retire_patch(const char *name, const struct change_options *opts);
int unload_patch(const char *name, const struct change_options *opts);
int unload_all(const struct change_options *opts);

/*
 * Return ST_SIGNAL plus the signal's number if one was caught, and otherwise @status. Prints
 * nothing.
 */
int status_or_signal(int status);

#endif
