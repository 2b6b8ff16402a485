// SPDX-License-Identifier: GPL-2.0
/* Running a program, and collecting its output. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"

/* Output beyond this size is read, but discarded. */
#define OUTPUT_MAX ((size_t)256 << 20)

static int start(const struct strings *argv, const char *dir, int out, int errors, pid_t *pid)
{
	AUTO_FREE char **words = xzalloc((argv->n + 1) * sizeof(*words));
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attr;
	sigset_t none;
	int err;

	memcpy(words, argv->v, argv->n * sizeof(*words));
	sigemptyset(&none);
	posix_spawnattr_init(&attr);
	posix_spawnattr_setsigmask(&attr, &none);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&actions);
	err = posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO) ?:
	      posix_spawn_file_actions_adddup2(&actions, errors, STDERR_FILENO) ?:
	      posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) ?:
	      (dir ? posix_spawn_file_actions_addchdir_np(&actions, dir) : 0) ?:
	      posix_spawnp(pid, words[0], &actions, &attr, words, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attr);
	return err;
}

static void add_text(struct blob *output, const char *text, size_t size)
{
	blob_add(output, text, size);
	blob_add(output, "", 1);
	output->size--;
}

static int not_started(const char *program, int err, struct blob *output)
{
	AUTO_FREE char *why = format("cannot run %s: %s\n", program, strerror(err));

	if (output)
		add_text(output, why, strlen(why));
	else
		fputs(why, stderr);
	return RUN_NOT_STARTED;
}

/* If @out is negative, stdout goes where stderr does. */
int run_to(const struct strings *argv, const char *dir, int out, struct blob *output)
{
	AUTO(close_at) int from = -1;
	int ends[2], err, how;
	char chunk[65536];
	ssize_t n;
	pid_t pid;

	if (output)
		add_text(output, "", 0);
	if (pipe2(ends, O_CLOEXEC))
		return not_started(argv->v[0], errno, output);
	from = ends[0];
	err = start(argv, dir, out < 0 ? ends[1] : out, output ? ends[1] : STDERR_FILENO, &pid);
	close(ends[1]);
	if (err)
		return not_started(argv->v[0], err, output);
	while ((n = TEMP_FAILURE_RETRY(read(from, chunk, sizeof(chunk)))) > 0)
		if (output && output->size < OUTPUT_MAX)
			add_text(output, chunk, n);
	if (TEMP_FAILURE_RETRY(waitpid(pid, &how, 0)) < 0)
		return not_started(argv->v[0], errno, output);
	return WIFEXITED(how) ? WEXITSTATUS(how) : ST_SIGNAL + WTERMSIG(how);
}

int run_apart(const struct strings *argv, const char *dir, struct blob *out, struct blob *errors)
{
	AUTO(close_at) int fd = memfd_create("stdout", MFD_CLOEXEC);
	int status = fd < 0 ? not_started(argv->v[0], errno, errors) :
			      run_to(argv, dir, fd, errors);
	char chunk[65536];

	add_text(out, "", 0);
	lseek(fd, 0, SEEK_SET);
	for (ssize_t n; (n = read(fd, chunk, sizeof(chunk))) > 0;)
		add_text(out, chunk, n);
	return status;
}

int run_program(const struct strings *argv, const char *dir, struct blob *output)
{
	return run_to(argv, dir, -1, output);
}

int run_words(const char *dir, struct blob *output, ...)
{
	AUTO(strings_free) struct strings argv = {};
	va_list words;

	va_start(words, output);
	for (const char *word; (word = va_arg(words, const char *));)
		strings_add(&argv, word);
	va_end(words);
	return run_program(&argv, dir, output);
}

char *program_beside(const char *name)
{
	AUTO_FREE char *self = realpath((const char *)getauxval(AT_EXECFN), NULL);
	char *path = self ? format("%s/%s", dirname(self), name) : NULL;

	if (path && !access(path, X_OK))
		return path;
	free(path);
	return NULL;
}
