/* SPDX-License-Identifier: GPL-2.0 */
/* Apply the hunks of one edit to a text. */
#ifndef KLPCTL_DIFF_APPLY_H
#define KLPCTL_DIFF_APPLY_H

#include "base/blob.h"
#include "diff/edit.h"
#include "diff/history.h"

struct applied {
	char *error;		/* why a hunk does not apply, or NULL */
	struct strings warnings;
	struct splice *splices;
	size_t nsplices;
};

/*
 * A hunk that does not apply sets @applied->error. The status is only for other failures. After
 * either, @text is of no use. The caller must call applied_free() in any case.
 */
int apply_hunks(const struct edit *edit, unsigned int fuzz, const char *scratch_dir,
		struct blob *text, struct applied *applied);
void applied_free(struct applied *applied);

#endif
