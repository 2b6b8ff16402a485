/* SPDX-License-Identifier: GPL-2.0 */
/* The store's directories, its format and its lock. A @root of NULL means /. */
#ifndef KLPCTL_STORE_DIR_H
#define KLPCTL_STORE_DIR_H

#include <stdbool.h>

#include "base/strings.h"

#define STORE_DIR	"/var/lib/klpctl"
#define RELEASES_DIR	STORE_DIR "/patches"

/*
 * Check that writing to the directory @below, under @root, would follow no symbolic link inside the
 * store, and none that leads out of @root. With @create, also create the missing directories.
 */
int dir_prepare(const char *root, const char *below, bool create);
/* Lock the store, waiting if necessary. *@fd is -1 if this fails, or if there is no store. */
int dir_lock(const char *root, int *fd);

/* Fail if the store has a format that this klpctl does not know. */
int format_check(const char *root);
/* Set the store's format to 2, so that a klpctl that knows no index refuses it. Needs the lock. */
int format_upgrade(const char *root);

/*
 * Remove the temporary files that a killed writer left in @dir. Unless @wanted is NULL, also remove
 * the patch files whose paths are not in it. Returns true if all were removed. Needs the lock.
 */
bool dir_remove_unused(const char *dir, const struct strings *wanted);

#endif
