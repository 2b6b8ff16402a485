/* SPDX-License-Identifier: GPL-2.0 */
/* Compressing a module as its file's name promises. */
#ifndef KLPCTL_ELF_COMPRESS_H
#define KLPCTL_ELF_COMPRESS_H

#include "base/blob.h"

/*
 * @packed stays empty unless @path ends in .gz, .xz or .zst. blob_free() is due
 * whether or not this succeeds.
 */
int compress_for(const char *path, const struct blob *plain, struct blob *packed);

#endif
