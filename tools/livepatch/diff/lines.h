/* SPDX-License-Identifier: GPL-2.0 */
/* Preserve __LINE__, so that a function does not change just because lines were added above it. */
#ifndef KLPCTL_DIFF_LINES_H
#define KLPCTL_DIFF_LINES_H

#include "base/blob.h"
#include "diff/change.h"

/*
 * Write to @out the new text of a C, header or assembly file, with #line directives. A line
 * keeps its old number if only its comments or spacing changed, and a line that replaces another
 * takes that line's number. Any other line gets its true number plus the next multiple of 10,000
 * after the end of the old file, so that numbers stay unique. For compiler messages with true
 * numbers, compile @change->after instead.
 *
 * A new file, and a file that has its own #line directives, are returned unchanged.
 */
int preserve_line_numbers(const struct change *change, const char *scratch_dir, struct blob *out);

#endif
