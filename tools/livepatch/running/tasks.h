/* SPDX-License-Identifier: GPL-2.0 */
/* Tasks, as /proc shows them. It has no idle or exiting ones. */
#ifndef KLPCTL_RUNNING_TASKS_H
#define KLPCTL_RUNNING_TASKS_H

#include <stdbool.h>

#include "base/strings.h"

struct task_stat {
	char state;			/* R, S, D and so on */
	bool kernel_thread;
	long user_ticks, kernel_ticks;	/* time in a virtual machine counts as the kernel's */
	int cpu;
};

/* Add the pid of every thread. */
void list_tasks(struct strings *pids);
/* False if it cannot be read, as when the task has gone. */
bool task_stat(long pid, struct task_stat *stat);
/* How often it has gone to sleep; UNKNOWN if it has gone. */
long task_sleeps(long pid);
/* Elsewhere /proc hides tasks, and the core's pids name others. */
bool in_init_pid_namespace(void);
/* One of a task's files; NULL, with no message, if it cannot be read. */
char *task_text(long pid, const char *file);
#endif
