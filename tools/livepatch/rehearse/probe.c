// SPDX-License-Identifier: GPL-2.0
/*
 * A task's stack cannot be read while it runs. So a child process is bound to the task's CPU, and
 * reads the stack when it gets that CPU. This file also counts a task's returns from system calls,
 * to tell a task that stays in one call from a task that keeps making it.
 */
#include <errno.h>
#include <linux/perf_event.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "rehearse/ftrace.h"
#include "rehearse/probe.h"
#include "running/tasks.h"

/* Room for 64 frames with the longest names. */
#define STACK_TEXT_MAX (64 << 10)

static bool set_affinity(pid_t pid, int cpu)
{
	cpu_set_t *set = check_memory(CPU_ALLOC(cpu + 1));
	size_t size = CPU_ALLOC_SIZE(cpu + 1);
	bool done;

	CPU_ZERO_S(size, set);
	CPU_SET_S(cpu, size, set);
	done = !sched_setaffinity(pid, size, set);
	CPU_FREE(set);
	return done;
}

static _Noreturn void probe_main(int socket, long pid)
{
	const char *text;
	char go;

	/*
	 * Close these, so that a reader of klpctl's output does not wait for this child if klpctl
	 * is killed.
	 */
	close(STDOUT_FILENO);
	close(STDERR_FILENO);
	if (read(socket, &go, 1) == 1) {
		text = task_text(pid, "stack") ?: "";
		send(socket, text, strlen(text), MSG_NOSIGNAL);
	}
	_exit(0);
}

/*
 * Only the parent sets the child's affinity. If the child did, it could move itself to the busy CPU
 * after stack_probe_end() had moved it away.
 */
bool stack_probe_begin(struct stack_probe *probe, long pid, int cpu)
{
	int ends[2];
	pid_t child;

	if (cpu < 0 || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
		return false;
	child = fork();
	if (!child) {
		close(ends[0]);
		probe_main(ends[1], pid);
	}
	close(ends[1]);
	if (child < 0) {
		close(ends[0]);
		return false;
	}
	*probe = (struct stack_probe){ child, ends[0] };
	if (!set_affinity(child, cpu) || send(probe->socket, "", 1, MSG_NOSIGNAL) != 1)
		stack_probe_end(probe);
	return probe->child;
}

char *stack_probe_result(struct stack_probe *probe)
{
	AUTO_FREE char *text = xzalloc(STACK_TEXT_MAX + 1);

	if (recv(probe->socket, text, STACK_TEXT_MAX, MSG_DONTWAIT) < 0 && errno == EAGAIN)
		return NULL;
	stack_probe_end(probe);
	return format("%s", text);
}

void stack_probe_end(struct stack_probe *probe)
{
	if (!probe->child)
		return;
	/*
	 * The child needs a CPU even to exit, so move it to ours, which is known to schedule other
	 * tasks.
	 */
	set_affinity(probe->child, sched_getcpu());
	kill(probe->child, SIGKILL);
	waitpid(probe->child, NULL, 0);
	close(probe->socket);
	probe->child = 0;
}

int syscall_counter_open(long pid)
{
	AUTO_FREE char *path = tracefs_path("events/raw_syscalls/sys_exit/id");
	AUTO_FREE char *id = file_text(path);
	struct perf_event_attr attr = { .type = PERF_TYPE_TRACEPOINT, .size = sizeof(attr) };

	if (!id)
		return -1;
	attr.config = atol(id);
	return syscall(SYS_perf_event_open, &attr, pid, -1, -1, PERF_FLAG_FD_CLOEXEC);
}

bool syscall_has_returned(int fd)
{
	uint64_t count;

	return read(fd, &count, sizeof(count)) == sizeof(count) && count;
}
