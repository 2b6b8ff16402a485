// SPDX-License-Identifier: GPL-2.0
/* Reading /proc. */
#include <stdlib.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "running/tasks.h"

char *task_text(long pid, const char *file)
{
	AUTO_FREE char *path = format("/proc/%ld/%s", pid, file);

	return file_text(path);
}

void find_pending_tasks(enum state state, struct strings *pids)
{
	AUTO(strings_free) struct strings processes = {};
	long old_state = state == STATE_DISABLING;

	file_list("/proc", &processes);
	for (size_t i = 0; i < processes.n; i++) {
		AUTO(strings_free) struct strings threads = {};
		AUTO_FREE char *dir = format("/proc/%s/task", processes.v[i]);

		if (atol(processes.v[i]))
			file_list(dir, &threads);
		for (size_t j = 0; j < threads.n; j++) {
			AUTO_FREE char *text = task_text(atol(threads.v[j]), "patch_state");

			if (text && atol(text) == old_state)
				strings_add(pids, threads.v[j]);
		}
	}
}
