/* SPDX-License-Identifier: GPL-2.0 */
/* Matching module files to module names. Only file names are compared; no file is opened. */
#ifndef KLPCTL_BASE_MODFILE_H
#define KLPCTL_BASE_MODFILE_H

#include <stdbool.h>

/* True if the file name in @path is that of @module, compressed or not. */
bool is_file_of(const char *path, const char *module);
/*
 * Return the path of @module's file in the directory of @path. An uncompressed file is preferred.
 * Returns NULL if there is none, or if the choice is ambiguous.
 */
char *module_beside(const char *path, const char *module);

#endif
