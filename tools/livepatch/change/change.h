/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Putting one patch in force, or taking it out: the actions of the engine's plans. The caller must
 * have called check_root() and catch_signals(). Of @opts, only @timeout_ms and @no_wait are used.
 * Each function succeeds if there is nothing to do.
 */
#ifndef KLPCTL_CHANGE_CHANGE_H
#define KLPCTL_CHANGE_CHANGE_H

#include <stdbool.h>

#include "change/options.h"
#include "elf/image.h"

int load_image(const struct image *patch, const char *parameters,
	       const struct change_options *opts);
/* Handle a load of a patch whose name is loaded already: enable it, if it is the same build. */
int load_again(const struct image *patch, const char *parameters,
	       const struct change_options *opts);
/* Enable a disabled patch. It must not be retired. */
int enable_patch(const char *name, const struct change_options *opts);
/* Disable a patch. If the kernel supports "keep", the patch is kept, and can be enabled again. */
int disable_patch(const char *name, const struct change_options *opts);
/* Disable a patch without keeping it, so that its module can be removed. Silent on success. */
int retire_patch(const char *name, const struct change_options *opts);
int unload_patch(const char *name, const struct change_options *opts);

/* Say which state patch @name is in. Returns ST_OK. */
int print_state(const char *name, bool already);

#endif
