/* SPDX-License-Identifier: GPL-2.0 */
/* Tasks, as /proc shows them. It has no idle or exiting ones. */
#ifndef KLPCTL_RUNNING_TASKS_H
#define KLPCTL_RUNNING_TASKS_H

#include "base/strings.h"
#include "running/state.h"

/* One of a task's files; NULL, with no message, if it cannot be read. */
char *task_text(long pid, const char *file);
/*
 * Add the threads whose patch_state is not yet the one that a patch in @state
 * is heading for. Needs root.
 */
void find_pending_tasks(enum state state, struct strings *pids);

#endif
