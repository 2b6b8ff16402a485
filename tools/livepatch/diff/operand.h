/* SPDX-License-Identifier: GPL-2.0 */
/* The diffs that a word of the command line stands for. */
#ifndef KLPCTL_DIFF_OPERAND_H
#define KLPCTL_DIFF_OPERAND_H

#include "diff/edit.h"

/*
 * Add those of a file, of "-", or of a quilt series. A directory stands for its "series" or
 * "patches/series", or else for its *.patch and *.diff, in order.
 */
int read_operand(const char *operand, struct diffs *diffs);

#endif
