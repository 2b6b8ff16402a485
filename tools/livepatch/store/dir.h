/* SPDX-License-Identifier: GPL-2.0 */
/* The store's directories, its format and its lock. A @root of NULL means /. */
#ifndef KLPCTL_STORE_DIR_H
#define KLPCTL_STORE_DIR_H

#include <stdbool.h>

#include "base/strings.h"

#define STORE_DIR	"/var/lib/klpctl"
#define RELEASES_DIR	STORE_DIR "/patches"

/*
  * See that a write to the directory @below, under @root, follows no symbolic link within the
  * store, and none out of @root. With @create, make what is missing.
  */
int dir_prepare(const char *root, const char *below, bool create);
/* *@fd is -1 if this fails, or if there is no store. */
int dir_lock(const char *root, int *fd);

int format_check(const char *root);
/* Needs the lock. From here on, a klpctl that knows no index keeps out. */
int format_upgrade(const char *root);

/*
  * Needs the lock. Remove what a killed writer left in @dir; and, unless @wanted is NULL, the
  * patches whose paths are not in it. Returns whether all of that went.
  */
bool dir_remove_unused(const char *dir, const struct strings *wanted);

#endif
