// SPDX-License-Identifier: GPL-2.0
/*
 * The caller starts a guard, and the guard starts the worker. Orphans of the worker fall to the
 * guard, so all of its children are ours to end. The caller's are not: a shell that execs leaves
 * it some. A process group would do as well, but could not read a diff from the terminal.
 *
 * Every process of a run holds the lock on its directory. One that can be locked is left over.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/scratch_dir.h"

#define SCRATCH_PREFIX	"klpctl-scratch."
#define SCRATCH_PATTERN	SCRATCH_PREFIX "XXXXXX"

struct run {
	int (*work)(const char *dir, void *context);
	void *context;
	char *dir;
	sigset_t awaited, original;
};

static char *scratch_parent(void)
{
	char *dir = realpath(getenv("TMPDIR") ?: "", NULL);

	if (dir && path_is_plain(dir))
		return dir;
	free(dir);
	return format("/tmp");
}

/* The lock, or -1. A sweep may have removed the directory while this waited. */
static int lock_directory(const char *dir, int how)
{
	int fd = open(dir, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);

	if (fd >= 0 && !flock(fd, how) && !access(dir, F_OK))
		return fd;
	close_at(&fd);
	return -1;
}

static void remove_stale_dirs(const char *parent)
{
	AUTO(strings_free) struct strings names = {};

	file_list(parent, &names);
	for (size_t i = 0; i < names.n; i++) {
		AUTO(close_at) int lock = -1;
		AUTO_FREE char *dir = format("%s/%s", parent, names.v[i]);
		struct stat st;

		if (!after_prefix(names.v[i], SCRATCH_PREFIX) ||
		    strlen(names.v[i]) != strlen(SCRATCH_PATTERN))
			continue;
		lock = lock_directory(dir, LOCK_EX | LOCK_NB);
		if (lock >= 0 && !fstat(lock, &st) && st.st_uid == geteuid())
			path_remove(dir);
	}
}

static int make_directory(const char *parent, char **dir, int *lock)
{
	int err;

	do {
		free(*dir);
		*dir = format("%s/" SCRATCH_PATTERN, parent);
		if (!mkdtemp(*dir))
			return fail(ST_FAILED, "cannot make a directory in %s: %s; set TMPDIR",
				    parent, strerror(errno));
		*lock = lock_directory(*dir, LOCK_EX);
		err = errno;
	} while (*lock < 0 && err == ENOENT);
	if (*lock >= 0)
		return ST_OK;
	rmdir(*dir);
	return fail(ST_FAILED, "cannot lock %s: %s; set TMPDIR", *dir, strerror(err));
}

static pid_t parent_of(const char *pid)
{
	AUTO_FREE char *path = format("/proc/%s/stat", pid);
	AUTO_FREE char *text = file_text(path);
	const char *name_end = text ? strrchr(text, ')') : NULL;
	pid_t parent;

	return name_end && sscanf(name_end, ") %*c %d", &parent) == 1 ? parent : 0;
}

/* Each that dies hands its own children over. Without /proc, they are waited for. */
static void kill_descendants(void)
{
	for (pid_t ended; (ended = waitpid(-1, NULL, WNOHANG)) >= 0;) {
		AUTO(strings_free) struct strings pids = {};

		if (ended)
			continue;
		file_list("/proc", &pids);
		for (size_t i = 0; i < pids.n; i++)
			if (atoi(pids.v[i]) > 0 && parent_of(pids.v[i]) == getpid())
				kill(atoi(pids.v[i]), SIGKILL);
		wait(NULL);
	}
}

/* The child is asked to end rather than killed, so that a file is never left half written. */
static int supervise(const struct run *run, pid_t child)
{
	int how, sig, stopped_by = 0;

	while (!waitpid(child, &how, WNOHANG)) {
		sig = sigwaitinfo(&run->awaited, NULL);
		if (sig < 0 || sig == SIGCHLD)
			continue;
		stopped_by = stopped_by ?: sig;
		kill(child, SIGTERM);
		kill(child, SIGCONT);
	}
	if (WIFEXITED(how) && WEXITSTATUS(how) < ST_SIGNAL)
		return WEXITSTATUS(how);
	if (stopped_by || WIFEXITED(how))
		return stopped_by ? ST_SIGNAL + stopped_by : WEXITSTATUS(how);
	sig = WTERMSIG(how);
	if (sig != SIGPIPE && !sigismember(&run->awaited, sig))
		note("the build was ended by SIG%s", sigabbrev_np(sig) ?: "NAL");
	return ST_SIGNAL + sig;
}

static int run_in_child(const struct run *run, int (*body)(const struct run *run))
{
	pid_t parent = getpid(), child;

	fflush(NULL);
	child = fork();
	if (child < 0)
		return fail(ST_FAILED, "cannot start a process: %s", strerror(errno));
	if (child)
		return supervise(run, child);
	signal(SIGTERM, SIG_DFL);
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	exit(getppid() == parent ? body(run) : ST_SIGNAL + SIGTERM);
}

static int worker_main(const struct run *run)
{
	AUTO_FREE char *temp = format("%s/tmp", run->dir);
	sigset_t mask = run->original;

	sigdelset(&mask, SIGTERM);
	sigprocmask(SIG_SETMASK, &mask, NULL);
	if (mkdir(temp, 0700) || setenv("TMPDIR", temp, 1))
		return fail_errno(errno, "make", temp);
	return run->work(run->dir, run->context);
}

static int reaper_main(const struct run *run)
{
	sigset_t broken_pipe;
	int status;

	/* A note to a reader that has gone must not keep this from clearing up. */
	sigemptyset(&broken_pipe);
	sigaddset(&broken_pipe, SIGPIPE);
	sigprocmask(SIG_BLOCK, &broken_pipe, NULL);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	status = run_in_child(run, worker_main);
	kill_descendants();
	path_remove(run->dir);
	return status;
}

/* One that is ignored, as under nohup, stays so. SIGTERM is how these processes end each other. */
static void choose_signals(sigset_t *set)
{
	static const int stops[] = { SIGHUP, SIGINT, SIGQUIT };
	struct sigaction action;

	signal(SIGCHLD, SIG_DFL);
	sigemptyset(set);
	sigaddset(set, SIGCHLD);
	sigaddset(set, SIGTERM);
	for (size_t i = 0; i < ARRAY_SIZE(stops); i++)
		if (!sigaction(stops[i], NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(set, stops[i]);
}

int run_with_scratch_dir(int (*work)(const char *dir, void *context), void *context)
{
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *parent = scratch_parent();
	struct run run = { work, context };
	int status;

	remove_stale_dirs(parent);
	choose_signals(&run.awaited);
	sigprocmask(SIG_BLOCK, &run.awaited, &run.original);
	status = make_directory(parent, &run.dir, &lock) ?: run_in_child(&run, reaper_main);
	/* In case the guard did not live to do it. */
	if (lock >= 0)
		path_remove(run.dir);
	sigprocmask(SIG_SETMASK, &run.original, NULL);
	free(run.dir);
	return status;
}

void clean_environment(void)
{
	/* These say where programs, caches and keys are, and nothing of what is made. */
	static const char * const preserved[] = {
		"PATH", "LD_LIBRARY_PATH", "HOME", "TMPDIR", "XDG_CACHE_HOME", "CCACHE_DIR",
		"KBUILD_SIGN_PIN", "OPENSSL_CONF", "PKCS11_MODULE_PATH",
	};
	char *values[ARRAY_SIZE(preserved)];

	for (size_t i = 0; i < ARRAY_SIZE(preserved); i++)
		values[i] = getenv(preserved[i]) ? format("%s", getenv(preserved[i])) : NULL;
	clearenv();
	for (size_t i = 0; i < ARRAY_SIZE(preserved); i++) {
		if (values[i])
			setenv(preserved[i], values[i], 1);
		free(values[i]);
	}
	setenv("LC_ALL", "C", 1);
}
