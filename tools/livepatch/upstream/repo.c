// SPDX-License-Identifier: GPL-2.0
/* Git keeps the user's configuration, which may have the proxy and credentials that it needs. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "tree/digest.h"
#include "tree/results.h"
#include "tree/tree.h"
#include "tree/words.h"
#include "upstream/repo.h"

/* These would lead git to another repository, or change what it prints. */
#define ENVIRONMENT \
	"env -u GIT_DIR -u GIT_WORK_TREE -u GIT_INDEX_FILE -u GIT_OBJECT_DIRECTORY " \
	"-u GIT_COMMON_DIR -u GIT_NAMESPACE -u GIT_DIFF_OPTS GIT_TERMINAL_PROMPT=0 LC_ALL=C"
/* No work goes on after git has ended, and a server that has gone silent is given up. */
#define SETTINGS \
	"-c gc.auto=0 -c maintenance.auto=false -c log.showSignature=false -c log.follow=false " \
	"-c core.hooksPath=/dev/null -c http.lowSpeedLimit=1 -c http.lowSpeedTime=300"

static void start_command(const struct repo *repo, struct strings *argv, va_list words)
{
	AUTO_FREE char *parent = path_parent(repo->dir);
	struct stat st;

	split_blanks(ENVIRONMENT, argv);
	*APPEND(argv->v, argv->n) = format("GIT_CEILING_DIRECTORIES=%s", *parent ? parent : "/");
	split_blanks("git --no-pager " SETTINGS, argv);
	/* Git distrusts another user's repository, but every user trusts root already. */
	if (!stat(repo->dir, &st) && !st.st_uid) {
		strings_add(argv, "-c");
		*APPEND(argv->v, argv->n) = format("safe.directory=%s", repo->dir);
	}
	for (const char *word; (word = va_arg(words, const char *));)
		strings_add(argv, word);
}

static int run_git(const struct repo *repo, struct blob *out, struct blob *errors, va_list words)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob unwanted = {};

	start_command(repo, &argv, words);
	return run_apart(&argv, repo->dir, out ?: &unwanted, errors);
}

static int git_failed(const struct repo *repo, const struct blob *errors)
{
	AUTO_FREE char *what = format("cannot read %s", repo->name);

	return fail_with_output(ST_BAD_FILE, what, errors);
}

int git_try(const struct repo *repo, struct blob *out, ...)
{
	AUTO(blob_free) struct blob errors = {};
	va_list words;
	int status;

	va_start(words, out);
	status = run_git(repo, out, &errors, words);
	va_end(words);
	return status;
}

int git_run(const struct repo *repo, struct blob *out, ...)
{
	AUTO(blob_free) struct blob errors = {};
	va_list words;
	int status;

	va_start(words, out);
	status = run_git(repo, out, &errors, words);
	va_end(words);
	return status ? git_failed(repo, &errors) : ST_OK;
}

int git_to_file(const struct repo *repo, const char *path, ...)
{
	AUTO(close_at) int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob errors = {};
	va_list words;

	if (fd < 0)
		return fail_errno(errno, "write", path);
	va_start(words, path);
	start_command(repo, &argv, words);
	va_end(words);
	return run_to(&argv, repo->dir, fd, &errors) ? git_failed(repo, &errors) : ST_OK;
}

__attribute((sentinel))
static int git_for_errors(const struct repo *repo, struct blob *errors, ...)
{
	va_list words;
	int status;

	blob_free(errors);
	va_start(words, errors);
	status = run_git(repo, NULL, errors, words);
	va_end(words);
	return status;
}

int repo_fetch(const struct repo *repo, const char *refspec, bool shallow)
{
	AUTO_FREE char *what = format("cannot fetch %s", repo->name);
	AUTO(blob_free) struct blob errors = {};

	if (!git_for_errors(repo, &errors, "fetch", "-q", "--no-tags", "--no-recurse-submodules",
			    shallow ? "--depth=1" : "-q", "--", repo->url, refspec, NULL))
		return ST_OK;
	if (shallow && strstr(errors.data, "does not support shallow"))
		return repo_fetch(repo, refspec, false);
	return fail_with_output(ST_BAD_FILE, what, &errors);
}

long repo_time_of(const struct repo *repo, const char *revision)
{
	AUTO(blob_free) struct blob out = {};

	if (git_try(repo, &out, "log", "-1", "--format=%ct", revision, "--", NULL) || !out.size)
		return UNKNOWN;
	return strtol(out.data, NULL, 10);
}

bool is_local(const char *name)
{
	return !access(name, F_OK) || name[strcspn(name, ":/")] != ':';
}

int repo_open_directory(struct repo *repo, const char *name)
{
	struct stat st;

	*repo = (struct repo){ name, realpath(name, NULL) };
	if (!repo->dir || stat(repo->dir, &st))
		return fail(ST_BAD_FILE, "%s: %s", name, strerror(errno));
	return S_ISDIR(st.st_mode) ? ST_OK : fail(ST_BAD_FILE, "%s: not a directory", name);
}

int repo_open_copy(struct repo *repo, const char *url)
{
	AUTO_FREE char *top = cache_directory(), *digest = digest_of(url, strlen(url));
	AUTO_FREE char *dir = format("%s/git/%.16s", top, digest);
	AUTO(blob_free) struct blob output = {};
	int lock;

	run_words(NULL, &output, "mkdir", "-p", "--", dir, NULL);
	/* No O_CLOEXEC: the git of a killed run may still be writing, and must keep the lock. */
	lock = open(dir, O_RDONLY | O_DIRECTORY);
	*repo = (struct repo){ url, realpath(dir, NULL), url };
	if (lock < 0 || !repo->dir)
		return fail(ST_FAILED, "cannot write to %s: %s; set XDG_CACHE_HOME", top,
			    strerror(errno));
	if (flock(lock, LOCK_EX | LOCK_NB)) {
		note("waiting for another run that uses %s", url);
		flock(lock, LOCK_EX);
	}
	/* Any lock file or partial pack of git's is now that of a killed run. */
	run_words(repo->dir, &output, "find", ".git", "-type", "f", "(", "-name", "*.lock", "-o",
		  "-name", "tmp_*", ")", "-delete", NULL);
	return git_run(repo, NULL, "init", "-q", "--template=", NULL);
}
