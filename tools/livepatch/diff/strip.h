/* SPDX-License-Identifier: GPL-2.0 */
/* From the names in a diff to paths in the source. */
#ifndef KLPCTL_DIFF_STRIP_H
#define KLPCTL_DIFF_STRIP_H

#include "diff/copies.h"
#include "diff/edit.h"

/* The -p level at which the most of its files are found; of several, the lowest. */
long find_strip(const struct copies *copies, const struct diff *diff);
/* The path that a name of @edit stands for; or NULL, if that is not within the source. */
char *strip_name(const char *name, long strip);
/* Which of its two names is that of the file that @edit changes in place. */
enum side named_side(const struct copies *copies, const struct edit *edit, long strip);

#endif
