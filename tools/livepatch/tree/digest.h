/* SPDX-License-Identifier: GPL-2.0 */
/* SHA-256, as in FIPS 180-4. */
#ifndef KLPCTL_TREE_DIGEST_H
#define KLPCTL_TREE_DIGEST_H

#include <stddef.h>

#include "base/blob.h"

#define DIGEST_LENGTH 64

/* Return the digest of @size bytes, as DIGEST_LENGTH hexadecimal digits. */
char *digest_of(const void *data, size_t size);
/* Append @text and its NUL to @material, so that two lists of texts never give the same bytes. */
void digest_add(struct blob *material, const char *text);

#endif
