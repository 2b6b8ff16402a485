/* SPDX-License-Identifier: GPL-2.0 */
/* Doing a job in a process of its own: an oops kills the task that it happens in. */
#ifndef KLPCTL_PROCESS_WORKER_H
#define KLPCTL_PROCESS_WORKER_H

#define WORKER_DIED	(-1)
#define WORKER_HUNG	(-2)

/*
  * Returns the status that @job gives; or, with no message, one of those two. It has hung if
  * it takes @limit_ms, unless that is 0. Needs catch_signals(), and passes each signal on.
  * If this process is killed, the job catches SIGTERM.
  */
int run_in_worker(int (*job)(void *data), void *data, long limit_ms);

#endif
