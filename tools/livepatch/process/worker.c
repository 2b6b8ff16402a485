// SPDX-License-Identifier: GPL-2.0
/*
 * Worker processes. If the parent dies, the worker gets SIGTERM, and can clean up before it exits.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/message.h"
#include "base/status.h"
#include "process/signals.h"
#include "process/worker.h"

#define TICK_MS 20

static int worker_main(int (*job)(void *data), void *data, pid_t parent)
{
	int status;

	/*
	 * Leave the terminal's process group. Ctrl-C then arrives once, from the parent, and a
	 * SIGKILL to the group leaves the worker alive to clean up.
	 */
	setsid();
	/* catch_signals() skips an ignored signal, and SIGTERM must reach the job. */
	signal(SIGTERM, SIG_DFL);
	catch_signals();
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	/* If the parent died before prctl(), no SIGTERM will come, so the job must not start. */
	status = getppid() == parent ? job(data) : ST_FAILED;
	fflush(stdout);
	return status;
}

int run_in_worker(int (*job)(void *data), void *data, long limit_ms)
{
	long start = now_ms();
	pid_t parent = getpid(), pid, ended;
	int how;

	/* If SIGCHLD were ignored, waitpid() would not return the worker's status. */
	signal(SIGCHLD, SIG_DFL);
	fflush(stdout);
	pid = fork();
	if (pid < 0)
		return fail_errno(errno, "start", "a process");
	if (!pid)
		_exit(worker_main(job, data, parent));
	while (!(ended = waitpid(pid, &how, WNOHANG))) {
		if (limit_ms && now_ms() - start > limit_ms) {
			/* The worker is not waited for, as it may be stuck in the kernel. */
			kill(pid, SIGKILL);
			return WORKER_HUNG;
		}
		if (sleep_or_signal(-1, TICK_MS))
			kill(pid, caught_signal());
	}
	return ended > 0 && WIFEXITED(how) ? WEXITSTATUS(how) : WORKER_DIED;
}
