/* SPDX-License-Identifier: GPL-2.0 */
/* Convert the file names in a diff to paths in the source. */
#ifndef KLPCTL_DIFF_STRIP_H
#define KLPCTL_DIFF_STRIP_H

#include "diff/copies.h"
#include "diff/edit.h"

/* Return the lowest -p level at which the most files of @diff are found. */
long find_strip(const struct copies *copies, const struct diff *diff);
/* Return @name without @strip leading components, or NULL if that is outside the source. */
char *strip_name(const char *name, long strip);
/* Return the side whose name is the file that @edit changes in place. */
enum side named_side(const struct copies *copies, const struct edit *edit, long strip);

#endif
