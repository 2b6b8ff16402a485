/* SPDX-License-Identifier: GPL-2.0 */
/* Two ways to learn more of a task than /proc tells. Neither prints a message. */
#ifndef KLPCTL_REHEARSE_PROBE_H
#define KLPCTL_REHEARSE_PROBE_H

#include <stdbool.h>
#include <sys/types.h>

/*
  * The stack of a task that has a CPU cannot be read. So a child process queues for that CPU,
  * and reads it once the task gives way. The core could check the task at that same place.
  */
struct stack_probe {
	pid_t child;	/* 0 if none is under way */
	int socket;
};

/* False if it cannot be done, as when that CPU is outside our cpuset. */
bool stack_probe_begin(struct stack_probe *probe, long pid, int cpu);
/* Once the child has had its turn, end the visit and give /proc/PID/stack; until then, NULL. */
char *stack_probe_result(struct stack_probe *probe);
/* This does not wait for that CPU. */
void stack_probe_end(struct stack_probe *probe);

/*
  * A task that is always seen in the same system call may yet be making new ones. Count its
  * returns, as "perf stat -e raw_syscalls:sys_exit" would. Gives a descriptor, or -1.
  */
int syscall_counter_open(long pid);
bool syscall_has_returned(int fd);

#endif
