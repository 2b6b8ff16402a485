/* SPDX-License-Identifier: GPL-2.0 */
/* Run git on files in a scratch directory, with no configuration and no repository. */
#ifndef KLPCTL_DIFF_GIT_H
#define KLPCTL_DIFF_GIT_H

#include "base/blob.h"

/* Apply @hunks, which have no file names before them, to @text. On failure, @text is unchanged. */
int git_apply(const char *scratch_dir, const struct blob *hunks, struct blob *text);
/* Append to @body the diff in @mail, decoded. */
int git_decode_body(const char *scratch_dir, const char *mail, struct blob *body);
/* Convert each "=?charset?q?...?=" in *@subject to UTF-8. If one is invalid, none is converted. */
int git_decode_subject(const char *scratch_dir, char **subject);

#endif
