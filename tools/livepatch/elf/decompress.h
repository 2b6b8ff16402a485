/* SPDX-License-Identifier: GPL-2.0 */
/* Decompress gzip, xz and zstd files. The format is recognised by content, not by name. */
#ifndef KLPCTL_ELF_DECOMPRESS_H
#define KLPCTL_ELF_DECOMPRESS_H

#include <stddef.h>

#include "base/blob.h"

/*
 * If @blob is compressed, replace it with its content and set @method to the format's name. Fails
 * if the content is larger than @limit bytes. @path is only for messages.
 */
int decompress(const char *path, struct blob *blob, size_t limit, const char **method);
/* True if the @size bytes at @data start like one of those formats. */
bool is_compressed(const char *data, size_t size);

#endif
