/* SPDX-License-Identifier: GPL-2.0 */
/* Modules' files, known by their names alone: none is opened. */
#ifndef KLPCTL_BASE_MODFILE_H
#define KLPCTL_BASE_MODFILE_H

#include <stdbool.h>

bool is_file_of(const char *path, const char *module);
/*
  * The file of @module in the directory of @path, or NULL. If there are several,
  * it must be the plain one.
  */
char *module_beside(const char *path, const char *module);

#endif
