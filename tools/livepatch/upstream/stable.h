/* SPDX-License-Identifier: GPL-2.0 */
/* The stable tree: its releases, by their tags. */
#ifndef KLPCTL_UPSTREAM_STABLE_H
#define KLPCTL_UPSTREAM_STABLE_H

#include "upstream/repo.h"
#include "upstream/version.h"

#define STABLE_URL "https://git.kernel.org/pub/scm/linux/kernel/git/stable/linux.git"

/* Open the repository @name, or the stable team's if that is NULL. */
int stable_open(struct repo *repo, const char *name);
/* Find the newest release in the branch of @base. That is @base itself if there is none later. */
int stable_newest(const struct repo *repo, const struct linux_version *base,
		  struct linux_version *newest);
/*
 * Set @id to the commit of @version, and fetch it if need be. With @shallow, the commits before it
 * are not needed. So fetch the oldest release that way, and a later one brings only what is new.
 */
int stable_commit(const struct repo *repo, const struct linux_version *version, bool shallow,
		  char **id);
/* Set @path to a tarball of @version in the cache. */
int stable_tarball(const struct repo *repo, const struct linux_version *version, char **path);

#endif
