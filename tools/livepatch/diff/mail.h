/* SPDX-License-Identifier: GPL-2.0 */
/* What surrounds diffs: a mailbox, a mail, git's log, a patch's own header, or nothing. */
#ifndef KLPCTL_DIFF_MAIL_H
#define KLPCTL_DIFF_MAIL_H

#include "diff/edit.h"
#include "diff/input.h"

/*
 * Add each message that changes a file, and each cover letter: that has CVE numbers at most.
 * It is no error if there is neither.
 */
int read_messages(const struct input *input, const char *name, struct diffs *diffs);

#endif
