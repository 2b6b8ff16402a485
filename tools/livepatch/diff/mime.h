/* SPDX-License-Identifier: GPL-2.0 */
/* The headers of a mail, and the text of its parts. */
#ifndef KLPCTL_DIFF_MIME_H
#define KLPCTL_DIFF_MIME_H

#include <stdbool.h>

#include "diff/unified.h"

typedef int text_fn(const struct passage *text, struct diff *diff);

bool is_header(const char *line);
size_t count_headers(const struct passage *mail);
/* Return the value of the header @name, on one line; or NULL. */
char *header_value(const struct passage *mail, const char *name, bool unfold);
/* Call @read with each part of @mail that may hold a diff, decoded. */
int read_mail_text(const struct passage *mail, const char *scratch_dir, text_fn *read,
		   struct diff *diff);

#endif
