/* SPDX-License-Identifier: GPL-2.0 */
/* Paths as text. Only the last two of these look at a file. */
#ifndef KLPCTL_BASE_PATH_H
#define KLPCTL_BASE_PATH_H

#include <stdbool.h>
#include <stddef.h>

bool ends_with(const char *text, const char *suffix);
/* Whether the last components of @path are those of @tail. */
bool path_ends_with(const char *path, const char *tail);
/* With no "." or empty component, and ".." only at the start. */
char *path_normal(const char *path);
/* All before the last slash; "" if there is none. */
char *path_parent(const char *path);
/* Whether kbuild, which quotes nothing, can be trusted with it. */
bool path_is_plain(const char *path);

/* A new file that nothing else reads yet. For any other, see file_replace(). */
int path_write(const char *path, const void *data, size_t size);
/* Remove a directory and all below it, following no link. */
void path_remove(const char *path);

#endif
