/* SPDX-License-Identifier: GPL-2.0 */
/* Whole files: bounded reads that never hang, and atomic writes. */
#ifndef KLPCTL_BASE_FILE_H
#define KLPCTL_BASE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "base/blob.h"
#include "base/strings.h"

/* For AUTO(). A negative descriptor is left alone. */
void close_at(int *fd);

/* A regular file of @limit bytes at most. blob_free() is due whether or not this succeeds. */
int file_read(const char *path, size_t limit, struct blob *blob, mode_t *mode);
/* The text of a file less its last newline; or NULL and errno, with no message. */
char *file_text(const char *path);
/* Add the names in a directory, but for hidden ones, in version order. Returns an errno. */
int file_list(const char *dir, struct strings *names);

/* Returns an errno. */
int write_all(int fd, const void *data, size_t size);
/* Whatever happens, @path holds all of its old content or all of the new. */
int file_replace(const char *path, const struct blob *blob, mode_t mode);
/* The same, but a symbolic link at @path is itself replaced. */
int file_replace_name(const char *path, const struct blob *blob, mode_t mode);
/* Whether that is the name of a file that those two leave behind if they are killed. */
bool is_temporary_name(const char *name);
/* Make a new, renamed or removed name last through a crash. */
void sync_parent(const char *path);

#endif
