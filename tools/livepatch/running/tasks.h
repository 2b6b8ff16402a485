/* SPDX-License-Identifier: GPL-2.0 */
/* Tasks as /proc shows them. It does not list idle tasks, or those that have nearly exited. */
#ifndef KLPCTL_RUNNING_TASKS_H
#define KLPCTL_RUNNING_TASKS_H

#include <stdbool.h>

#include "base/strings.h"

struct task_stat {
	char state;			/* R, S, D and so on */
	bool kernel_thread;
	long user_ticks, kernel_ticks;	/* guest time counts as kernel time */
	int cpu;
};

/* Add the pid of every thread. */
void list_tasks(struct strings *pids);
/* Read a thread's stat file. Returns false if that fails, as when the task has exited. */
bool task_stat(long pid, struct task_stat *stat);
/* Return the task's number of voluntary context switches, or UNKNOWN if it has exited. */
long task_sleeps(long pid);
/*
 * True in the initial pid namespace. In any other, /proc hides tasks and numbers them differently.
 */
bool in_init_pid_namespace(void);
/* Return the text of /proc/@pid/@file. If it cannot be read, return NULL and print nothing. */
char *task_text(long pid, const char *file);
#endif
