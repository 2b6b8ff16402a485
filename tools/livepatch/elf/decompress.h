/* SPDX-License-Identifier: GPL-2.0 */
/* Files that are compressed with gzip, xz or zstd, told by their content. */
#ifndef KLPCTL_ELF_DECOMPRESS_H
#define KLPCTL_ELF_DECOMPRESS_H

#include <stddef.h>

#include "base/blob.h"

/*
 * If @blob is compressed, replace it with its content, of @limit bytes at most,
 * and set @method. @path is for messages.
 */
int decompress(const char *path, struct blob *blob, size_t limit, const char **method);

#endif
