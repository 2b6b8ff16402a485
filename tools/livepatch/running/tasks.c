// SPDX-License-Identifier: GPL-2.0
/* Reading the state of tasks from /proc. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "running/tasks.h"

#define PROC_PID_INIT_INO	0xEFFFFFFC
#define PF_KTHREAD		0x00200000

/* The fields of /proc/PID/stat, numbered as in proc(5). */
enum {
	STAT_STATE = 3, STAT_FLAGS = 9, STAT_USER = 14, STAT_KERNEL, STAT_CPU = 39, STAT_GUEST = 43
};

char *task_text(long pid, const char *file)
{
	AUTO_FREE char *path = format("/proc/%ld/%s", pid, file);

	return file_text(path);
}

void list_tasks(struct strings *pids)
{
	AUTO(strings_free) struct strings processes = {};

	file_list("/proc", &processes);
	for (size_t i = 0; i < processes.n; i++) {
		AUTO_FREE char *dir = format("/proc/%s/task", processes.v[i]);

		if (atol(processes.v[i]))
			file_list(dir, pids);
	}
}

bool task_stat(long pid, struct task_stat *stat)
{
	/* Read the thread's own file: /proc/PID/stat sums the times of all threads. */
	AUTO_FREE char *file = format("task/%ld/stat", pid);
	AUTO_FREE char *text = task_text(pid, file);
	/* The fields follow the last ')', as the task's name may contain any character. */
	char *rest = text ? strrchr(text, ')') : NULL, *word;
	long field[STAT_GUEST + 1] = {};

	if (!rest || !rest[1])
		return false;
	rest += 2;
	stat->state = *rest;
	for (int i = STAT_STATE; i <= STAT_GUEST && (word = strsep(&rest, " ")); i++)
		field[i] = strtoul(word, NULL, 10);
	stat->kernel_thread = field[STAT_FLAGS] & PF_KTHREAD;
	stat->user_ticks = field[STAT_USER] - field[STAT_GUEST];
	stat->kernel_ticks = field[STAT_KERNEL] + field[STAT_GUEST];
	stat->cpu = field[STAT_CPU];
	return true;
}

long task_sleeps(long pid)
{
	static const char label[] = "\nvoluntary_ctxt_switches:";
	AUTO_FREE char *text = task_text(pid, "status");
	const char *line = text ? strstr(text, label) : NULL;

	return line ? atol(line + strlen(label)) : UNKNOWN;
}

bool in_init_pid_namespace(void)
{
	struct stat st;

	return stat("/proc/self/ns/pid", &st) || st.st_ino == PROC_PID_INIT_INO;
}
