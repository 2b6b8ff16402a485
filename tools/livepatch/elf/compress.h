/* SPDX-License-Identifier: GPL-2.0 */
/* Compress a module in the format that the suffix of its file name implies. */
#ifndef KLPCTL_ELF_COMPRESS_H
#define KLPCTL_ELF_COMPRESS_H

#include "base/blob.h"

/*
 * Compress @plain into @packed, which stays empty unless @path ends in .gz, .xz or .zst. The caller
 * must call blob_free() on @packed even after a failure.
 */
int compress_for(const char *path, const struct blob *plain, struct blob *packed);

#endif
