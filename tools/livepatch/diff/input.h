/* SPDX-License-Identifier: GPL-2.0 */
/* Read a diff file, and normalise its encoding and line endings. */
#ifndef KLPCTL_DIFF_INPUT_H
#define KLPCTL_DIFF_INPUT_H

#include <stddef.h>

#include "base/blob.h"

/* Lines, without their ends. They point into @text. */
struct input {
	char *text;
	char **v;
	size_t n;
};

/* Return the name of @path for messages. */
const char *input_name(const char *path);
/* @path is a file, a pipe, or "-". The caller must call input_free() even after a failure. */
int input_read(struct input *input, const char *path);
int input_split(struct input *input, const char *name, const struct blob *bytes);
void input_free(struct input *input);

#endif
