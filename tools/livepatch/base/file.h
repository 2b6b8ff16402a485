/* SPDX-License-Identifier: GPL-2.0 */
/* Whole files: bounded reads that never hang, and atomic writes. */
#ifndef KLPCTL_BASE_FILE_H
#define KLPCTL_BASE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "base/blob.h"
#include "base/strings.h"

/* Close *@fd unless it is negative. Meant for AUTO(). */
void close_at(int *fd);

/*
 * Read a regular file of at most @limit bytes, and its permissions. The caller must call
 * blob_free() even if this fails.
 */
int file_read(const char *path, size_t limit, struct blob *blob, mode_t *mode);
/*
 * Return a file's text without its last newline. On failure, return NULL with errno set, and print
 * nothing.
 */
char *file_text(const char *path);
/* Like file_text(), for one of klpctl's own files: it may have @limit bytes, and no NUL. */
char *record_text(const char *path, size_t limit);
/* Print why record_text() has just failed. */
int fail_record(const char *path, size_t limit);
/* Add the names in @dir, except hidden ones, in version order. Returns 0 or an errno. */
int file_list(const char *dir, struct strings *names);

/* Write all @size bytes, retrying short writes. Returns 0 or an errno. */
int write_all(int fd, const void *data, size_t size);
/*
 * Replace a file atomically: even after a crash, @path has all of its old or all of its new
 * content.
 */
int file_replace(const char *path, const struct blob *blob, mode_t mode);
/* Like file_replace(), but a symbolic link at @path is replaced, not followed. */
int file_replace_name(const char *path, const struct blob *blob, mode_t mode);
/* True if @name is that of a temporary file, which file_replace() leaves behind if it is killed. */
bool is_temporary_name(const char *name);
/* Sync the directory of @path, so that creating, renaming or removing it survives a crash. */
void sync_parent(const char *path);

#endif
