/* SPDX-License-Identifier: GPL-2.0 */
/* Linking patches from file to file. */
#ifndef KLPCTL_AUTHOR_LINKER_H
#define KLPCTL_AUTHOR_LINKER_H

#include <stddef.h>

#include "base/strings.h"

/* Each path may be NULL, for the default. The lists may be empty. */
struct link_options {
	const char *kdir, *vmlinux;
	const struct strings *modules, *symvers;
	const char *output;	/* for a single patch; NULL: in place */
};

/*
 * The patches must be for one release. Each is rewritten atomically or not at
 * all, and one that fails does not stop the rest. Returns the last failure.
 */
int link_files(char * const *paths, size_t n, const struct link_options *opts);

#endif
