/* SPDX-License-Identifier: GPL-2.0 */
/* Read the diffs that one command-line operand names. */
#ifndef KLPCTL_DIFF_OPERAND_H
#define KLPCTL_DIFF_OPERAND_H

#include "diff/edit.h"

/*
 * Add the diffs of a file, of "-", or of a quilt series. For a directory, read its "series" or
 * "patches/series", or else its *.patch and *.diff files in order.
 */
int read_operand(const char *operand, struct diffs *diffs);

#endif
