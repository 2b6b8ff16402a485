// SPDX-License-Identifier: GPL-2.0
/*
 * The caller forks a reaper, and the reaper forks the worker. The reaper is a child subreaper, so
 * it inherits the worker's orphans, and can safely kill all its children. The caller cannot do that
 * itself, because a shell that execs it may leave it unrelated children. A new process group would
 * work too, but could not read a diff from the terminal.
 *
 * Every process of a run inherits the flock() on its scratch directory. A directory that can be
 * locked is therefore left over from a dead run.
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

/* Return the locked descriptor, or -1. Another run may have removed the directory as stale. */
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

/* Kill all children, and then the orphans that they leave. Without /proc, just wait for them. */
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

/* Wait for @child. Signals are passed on as SIGTERM, not SIGKILL, so it can finish a file write. */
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

	/* Block SIGPIPE, so that a message to a closed pipe cannot prevent the clean-up. */
	sigemptyset(&broken_pipe);
	sigaddset(&broken_pipe, SIGPIPE);
	sigprocmask(SIG_BLOCK, &broken_pipe, NULL);
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	status = run_in_child(run, worker_main);
	kill_descendants();
	path_remove(run->dir);
	return status;
}

/*
 * Choose the signals to wait for. One that is ignored, as under nohup, stays ignored. SIGTERM is
 * always included, because these processes use it to stop each other.
 */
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
	/* Remove the directory here too, in case the reaper was killed. */
	if (lock >= 0)
		path_remove(run.dir);
	sigprocmask(SIG_SETMASK, &run.original, NULL);
	free(run.dir);
	return status;
}

void clean_environment(void)
{
	/* These only locate programs, caches and keys, and do not affect the generated code. */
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
