/* SPDX-License-Identifier: GPL-2.0 */
/* Holding __LINE__ still, so that a function does not change because one above it grew. */
#ifndef KLPCTL_DIFF_LINES_H
#define KLPCTL_DIFF_LINES_H

#include "base/blob.h"
#include "diff/change.h"

/*
 * The new text of a C, header or assembly file, with #line directives. A line keeps its number
 * if no more than its comments and spacing changed, and one that takes another's place takes
 * its number. Any other gets its true number plus the next multiple of 10,000 past the old
 * file's end, so that no two share one. For messages with true numbers, compile @change->after.
 *
 * A new file, and one that has #line directives of its own, come back as they are.
 */
int preserve_line_numbers(const struct change *change, const char *scratch_dir, struct blob *out);

#endif
