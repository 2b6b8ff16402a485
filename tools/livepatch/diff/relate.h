/* SPDX-License-Identifier: GPL-2.0 */
/* What the messages say about each other: numbered series, versions and reverts. */
#ifndef KLPCTL_DIFF_RELATE_H
#define KLPCTL_DIFF_RELATE_H

#include "diff/edit.h"

/*
 * Sort the parts of each series that is in one mailbox, note the parts that a series lacks, and
 * settle each fix's CVEs. Whatever is in doubt gets a warning.
 */
void relate_diffs(struct diffs *diffs);

#endif
