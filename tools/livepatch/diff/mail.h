/* SPDX-License-Identifier: GPL-2.0 */
/* Find the diffs in a mailbox, a mail, the output of "git log", or a plain patch file. */
#ifndef KLPCTL_DIFF_MAIL_H
#define KLPCTL_DIFF_MAIL_H

#include "diff/edit.h"
#include "diff/input.h"

/*
 * Add to @diffs each message that changes a file, and each cover letter, which contributes only CVE
 * numbers. Finding neither is not an error. A reply to a patch in the same input is left out.
 */
int read_messages(const struct input *input, const char *name, struct diffs *diffs);

#endif
