/* SPDX-License-Identifier: GPL-2.0 */
/* Applying the hunks of one edit to a text, with "patch". */
#ifndef KLPCTL_DIFF_APPLY_H
#define KLPCTL_DIFF_APPLY_H

#include "base/blob.h"
#include "diff/edit.h"

/*
 * A hunk may have moved, but all of its context must match. If it moved and fits in several places,
 * a note says where it went. Each message starts with @what. On failure, @text is unchanged.
 */
int apply_hunks(const struct edit *edit, const char *what, const char *scratch_dir,
		struct blob *text);

#endif
