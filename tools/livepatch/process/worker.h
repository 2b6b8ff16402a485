/* SPDX-License-Identifier: GPL-2.0 */
/* Running a job in a child process, because an oops kills the task in which it happens. */
#ifndef KLPCTL_PROCESS_WORKER_H
#define KLPCTL_PROCESS_WORKER_H

#define WORKER_DIED	(-1)
#define WORKER_HUNG	(-2)

/*
 * Run @job in a worker, and return its status. Returns WORKER_DIED if it was killed, or WORKER_HUNG
 * after @limit_ms (0: no limit); neither prints a message. Needs catch_signals(), and forwards
 * caught signals to the worker. If this process is killed, the job catches SIGTERM.
 */
int run_in_worker(int (*job)(void *data), void *data, long limit_ms);

#endif
