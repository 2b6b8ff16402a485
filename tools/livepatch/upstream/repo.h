/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A git repository: a directory of the user's, which is only read, or the cache's copy of one that
 * has a URL. No text from a repository becomes an argument of git, except IDs, versions and paths
 * that have been checked.
 */
#ifndef KLPCTL_UPSTREAM_REPO_H
#define KLPCTL_UPSTREAM_REPO_H

#include <stdbool.h>

#include "base/blob.h"

/* It is never freed. */
struct repo {
	const char *name;	/* as the user gave it */
	char *dir;
	const char *url;	/* NULL unless @dir is the cache's copy */
};

/* True unless @name has the form of a URL, or of "HOST:PATH", and is no file. */
bool is_local(const char *name);
/* Open the directory @name, which need not be a repository. */
int repo_open_directory(struct repo *repo, const char *name);
/* Open the cache's copy of @url, which may be empty. It stays locked until the program exits. */
int repo_open_copy(struct repo *repo, const char *url);

/*
 * Run git with the arguments up to NULL, and return its exit status. Its stdout goes to @out, and
 * is followed by a NUL that the size does not count. Prints nothing.
 */
__attribute((sentinel)) int git_try(const struct repo *repo, struct blob *out, ...);
/* The same, but a failure is reported. @out may be NULL. */
__attribute((sentinel)) int git_run(const struct repo *repo, struct blob *out, ...);
/* The same as git_run(), with stdout in a new file at @path. */
__attribute((sentinel)) int git_to_file(const struct repo *repo, const char *path, ...);

/* Fetch @refspec into a copy. With @shallow, leave out its history if the server can. */
int repo_fetch(const struct repo *repo, const char *refspec, bool shallow);
/* Return the time at which @revision was committed, or UNKNOWN. */
long repo_time_of(const struct repo *repo, const char *revision);

#endif
