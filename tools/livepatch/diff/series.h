/* SPDX-License-Identifier: GPL-2.0 */
/* A series of fixes, applied in order to copies of the files that they change. */
#ifndef KLPCTL_DIFF_SERIES_H
#define KLPCTL_DIFF_SERIES_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "diff/change.h"
#include "diff/fix.h"
#include "diff/options.h"

struct series {
	/* Set by series_read(). */
	struct fix *fixes;
	struct diff *diffs;	/* the edits of each fix */
	size_t nfixes;
	struct strings warnings;	/* series_apply() adds to them */

	/* Each series_apply() sets the rest anew, from the fixes that it applies. */
	struct strings subjects;
	/* A CVE is here only if all its fixes are applied, and their series is complete. */
	struct strings cves;
	/* The net effect, sorted by path. A file that ends up as it was is left out. */
	struct change *changes;
	size_t n;
};

/*
 * Each operand is a diff, a mailbox, a quilt series, a directory of those, or "-". This writes only
 * in @scratch_dir, which must exist. The caller must call series_free() even after a failure.
 */
int series_read(struct series *series, char * const *operands, size_t n, const char *scratch_dir);
/*
 * Apply the fixes that do not have @leave_out set, each as a whole or not at all. This may be
 * called again for another subset. That frees the earlier @changes.
 */
int series_apply(struct series *series, const struct apply_options *options);
void series_free(struct series *series);

#endif
