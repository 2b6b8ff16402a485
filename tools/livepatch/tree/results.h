/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The results of earlier runs, each under a digest of all that it was made from. Nothing here can
 * fail or prints anything: a result that is missing, damaged or cannot be stored is made again.
 * Any number of threads and runs may use the directory at once.
 */
#ifndef KLPCTL_TREE_RESULTS_H
#define KLPCTL_TREE_RESULTS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"

/* Return the user's cache directory for klpctl, which may not exist. */
char *cache_directory(void);

/* Start to use the cache, with at most @limit bytes. Returns false if it cannot be used. */
bool results_open(size_t limit);
/* If this run stored anything, remove the least recently used results that exceed the limit. */
void results_trim(void);

/* @result is followed by a NUL that its size does not count. */
bool results_get(const char *key, struct blob *result);
void results_put(const char *key, const struct blob *result);

/* Read a regular file whole, and print nothing. Its data is followed by a NUL, as above. */
bool read_quietly(const char *path, struct blob *content);

#endif
