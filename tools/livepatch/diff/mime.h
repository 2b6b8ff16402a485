/* SPDX-License-Identifier: GPL-2.0 */
/* The encodings of mail. */
#ifndef KLPCTL_DIFF_MIME_H
#define KLPCTL_DIFF_MIME_H

#include <stddef.h>

#include "base/blob.h"

void decode_base64(const char *text, size_t size, struct blob *out);
void decode_quoted_printable(const char *text, size_t size, struct blob *out);
/* A header's value, with each "=?charset?q?...?=" in UTF-8. */
char *decode_header(const char *value);
/* The boundary that a Content-Type names, or NULL if it is not multipart. */
char *multipart_boundary(const char *type);

#endif
