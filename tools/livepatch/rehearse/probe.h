/* SPDX-License-Identifier: GPL-2.0 */
/* Two ways to learn more about a task than /proc shows. Neither prints a message. */
#ifndef KLPCTL_REHEARSE_PROBE_H
#define KLPCTL_REHEARSE_PROBE_H

#include <stdbool.h>
#include <sys/types.h>

/*
 * The stack of a task cannot be read while it is on a CPU. So a child process is bound to that CPU,
 * and reads the stack when the task yields to it. The core could check the task at that same point.
 */
struct stack_probe {
	pid_t child;	/* 0 if no probe is running */
	int socket;
};

/*
 * Start a probe of task @pid on @cpu. False if that is impossible, as for a CPU outside our cpuset.
 */
bool stack_probe_begin(struct stack_probe *probe, long pid, int cpu);
/*
 * If the child has run, end the probe and return the text of /proc/PID/stack. Otherwise return
 * NULL.
 */
char *stack_probe_result(struct stack_probe *probe);
/* End the probe, without waiting for the busy CPU. */
void stack_probe_end(struct stack_probe *probe);

/*
 * A task that is always seen in the same system call may in fact be making it repeatedly. Open a
 * counter of its returns, like "perf stat -e raw_syscalls:sys_exit". Returns a descriptor, or -1.
 */
int syscall_counter_open(long pid);
bool syscall_has_returned(int fd);

#endif
