/* SPDX-License-Identifier: GPL-2.0 */
/* A series of diffs, applied in order to copies of the files that they change. */
#ifndef KLPCTL_DIFF_SERIES_H
#define KLPCTL_DIFF_SERIES_H

#include <stddef.h>

#include "base/strings.h"
#include "diff/change.h"

struct series {
	struct strings subjects, cves;
	/* The net effect, sorted by path. A file that ends up as it was is left out. */
	struct change *changes;
	size_t n;
};

/*
 * Each operand is a diff, a mailbox, a quilt series, a directory of those, or "-". This writes only
 * in @scratch_dir, which must exist. The caller must call series_free() even after a failure.
 */
int series_read(struct series *series, char * const *operands, size_t n, const char *source_dir,
		const char *scratch_dir);
void series_free(struct series *series);

#endif
