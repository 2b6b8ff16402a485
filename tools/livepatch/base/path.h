/* SPDX-License-Identifier: GPL-2.0 */
/* Path manipulation. Only path_write() and path_remove() touch the file system. */
#ifndef KLPCTL_BASE_PATH_H
#define KLPCTL_BASE_PATH_H

#include <stdbool.h>
#include <stddef.h>

bool ends_with(const char *text, const char *suffix);
/* True if the last components of @path are those of @tail. */
bool path_ends_with(const char *path, const char *tail);
/* Return @path without "." or empty components, and with ".." only at the start. */
char *path_normal(const char *path);
/* Return the part of @path before its last slash, or "" if it has none. */
char *path_parent(const char *path);
/* True if @path has no character that needs quoting. kbuild passes paths to the shell unquoted. */
bool path_is_plain(const char *path);

/* Create a new file, not atomically. If another process may read it, use file_replace(). */
int path_write(const char *path, const void *data, size_t size);
/* Remove a directory tree, without following symbolic links. */
void path_remove(const char *path);

#endif
