// SPDX-License-Identifier: GPL-2.0
/* A tag never moves, so one that the cache has is not fetched again. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/results.h"
#include "upstream/stable.h"

#define TAGS "refs/tags/"

int stable_open(struct repo *repo, const char *name)
{
	if (!name || !is_local(name))
		return repo_open_copy(repo, name ?: STABLE_URL);
	return repo_open_directory(repo, name) ?: git_run(repo, NULL, "rev-parse", NULL);
}

int stable_newest(const struct repo *repo, const struct linux_version *base,
		  struct linux_version *newest)
{
	AUTO_FREE char *pattern = format(TAGS "v%lu.%lu.*", base->part[0], base->part[1]);
	AUTO(blob_free) struct blob out = {};
	int status = repo->url ?
		     git_run(repo, &out, "ls-remote", "--tags", "--", repo->url, pattern, NULL) :
		     git_run(repo, &out, "for-each-ref", "--format=%(refname)", pattern, NULL);

	*newest = *base;
	for (char *rest = out.data, *line; !status && (line = strsep(&rest, "\n"));) {
		const char *tag = strstr(line, TAGS "v");
		struct linux_version version;

		if (tag && version_of_tag(tag + strlen(TAGS), &version) &&
		    same_branch(&version, base) && version_compare(&version, newest) > 0)
			*newest = version;
	}
	return status;
}

static char *resolve(const struct repo *repo, const char *version)
{
	AUTO_FREE char *name = format(TAGS "v%s^{commit}", version);
	AUTO(blob_free) struct blob out = {};

	if (git_try(repo, &out, "rev-parse", "-q", "--verify", name, NULL))
		return NULL;
	return format("%.*s", (int)strcspn(out.data, "\n"), out.data);
}

int stable_commit(const struct repo *repo, const struct linux_version *version, bool shallow,
		  char **id)
{
	AUTO_FREE char *text = version_text(version);
	AUTO_FREE char *refspec = format(TAGS "v%s:" TAGS "v%s", text, text);
	int status = ST_OK;

	*id = resolve(repo, text);
	if (!*id && repo->url) {
		note("fetching v%s from %s", text, repo->name);
		status = repo_fetch(repo, refspec, shallow);
		*id = resolve(repo, text);
	}
	return status ?: *id ? ST_OK : fail(ST_BAD_FILE, "%s has no tag v%s", repo->name, text);
}

int stable_tarball(const struct repo *repo, const struct linux_version *version, char **path)
{
	AUTO_FREE char *top = cache_directory(), *text = version_text(version), *id = NULL;
	AUTO_FREE char *dir = format("%s/tarballs", top), *temp = NULL;
	AUTO(blob_free) struct blob output = {};
	int status = stable_commit(repo, version, true, &id);

	if (status)
		return status;
	*path = format("%s/linux-%s-%.12s.tar.gz", dir, text, id);
	if (!access(*path, R_OK))
		return ST_OK;
	note("taking the source of v%s from %s, this once", text, repo->name);
	run_words(NULL, &output, "mkdir", "-p", "--", dir, NULL);
	temp = format("%s.%d", *path, getpid());
	status = git_to_file(repo, temp, "archive", "--format=tar.gz", "-1", "--prefix=linux/", id,
			     NULL);
	if (!status && rename(temp, *path))
		status = fail_errno(errno, "write", *path);
	unlink(temp);
	return status;
}
