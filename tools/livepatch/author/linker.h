/* SPDX-License-Identifier: GPL-2.0 */
/* "klpctl link": read patch files, link them against a kernel build, and write them back. */
#ifndef KLPCTL_AUTHOR_LINKER_H
#define KLPCTL_AUTHOR_LINKER_H

#include <stddef.h>

#include "base/strings.h"

/* A NULL path selects the default. The lists may be empty. */
struct link_options {
	const char *kdir, *vmlinux;
	const struct strings *modules, *symvers;
	const char *output;	/* only for a single patch; NULL: rewrite in place */
};

/*
 * Link @n patches, which must all be for one kernel release. Each file is replaced atomically, and
 * a failure does not stop the other patches. Returns the status of the last failure.
 */
int link_files(char * const *paths, size_t n, const struct link_options *opts);

#endif
