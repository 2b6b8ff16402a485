/* SPDX-License-Identifier: GPL-2.0 */
/*
  * Putting one patch in force or taking it out, for a command that has checked for root and
  * caught signals. Of @opts these heed how long to wait. Each succeeds if there is nothing to do.
  */
#ifndef KLPCTL_CHANGE_CHANGE_H
#define KLPCTL_CHANGE_CHANGE_H

#include <stdbool.h>

#include "change/options.h"
#include "elf/image.h"

int load_image(const struct image *patch, const char *parameters,
	       const struct change_options *opts);
int load_patch(const char *path, const char *parameters, const struct change_options *opts);
/* It must not be retired. */
int enable_patch(const char *name, const struct change_options *opts);
/* Where the kernel can, it is kept for enable_patch(). */
int disable_patch(const char *name, const struct change_options *opts);
/* Out of force, and not kept. It says nothing if it succeeds. */
int retire_patch(const char *name, const struct change_options *opts);
int unload_patch(const char *name, const struct change_options *opts);
int unload_all(const struct change_options *opts);

/* @status, or that of the signal which was caught. Whatever came of it has been said. */
int status_or_signal(int status);

#endif
