/* SPDX-License-Identifier: GPL-2.0 */
/* Text as editors, mailers and shells save it, in one form: whole lines that end in LF. */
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

/* What messages call @path. */
const char *input_name(const char *path);
/* A file, a pipe, or "-". input_free() is due whether or not these succeed. */
int input_read(struct input *input, const char *path);
int input_split(struct input *input, const char *name, const struct blob *bytes);
void input_free(struct input *input);

/* Add @text to @utf8. Returns false if it is not all in @charset. */
bool recode(const char *charset, const struct blob *text, struct blob *utf8);

#endif
