// SPDX-License-Identifier: GPL-2.0
/* Holds a task still, and shows its stack to a judge frame by frame. */

#include <linux/cpu.h>
#include <linux/kthread.h>
#include <linux/sched/task_stack.h>
#include <linux/wait.h>

#include "../workqueue_internal.h"
#include "internal.h"

const char *const klp_reason_names[] = {
	[KLP_SAFE]		= "safe",
	[KLP_IN_FUNCTION]	= "in_function",
	[KLP_RUNNING]		= "running",
	[KLP_UNRELIABLE]	= "unreliable_stack",
	[KLP_EXITING]		= "exiting",
};

static void klp_unwind(struct klp_inspection *look)
{
	struct task_struct *task = look->task;

	/* Off the CPU for good: no frame of it will be returned to. */
	if (READ_ONCE(task->__state) == TASK_DEAD || !try_get_task_stack(task)) {
		look->route = "dead";
		return;
	}
	/* The walk also fails when the judge stops it, and then the judge's word stands. */
	if ((!klp_have_reliable_stack() || arch_stack_walk_reliable(look->judge, look, task)) &&
	    look->reason == KLP_SAFE)
		look->reason = KLP_UNRELIABLE;
	put_task_stack(task);
}

static int klp_inspect_held(struct task_struct *task, void *data)
{
	struct klp_inspection *look = data;

	if (task != current && task_curr(task))
		look->reason = KLP_RUNNING;
	else
		klp_unwind(look);
	if (look->reason == KLP_SAFE)
		look->if_safe(look);
	return 0;
}

/* An offline CPU starts afresh, and never returns to its idle task's frames. */
static bool klp_inspect_offline(struct klp_inspection *look)
{
	bool offline;

	/* Never wait: the task that holds this lock may be the one that blocks us. */
	if (look->task->pid || !cpus_read_trylock())
		return false;
	offline = !cpu_online(task_cpu(look->task));
	if (offline) {
		look->route = "offline";
		look->if_safe(look);
	}
	cpus_read_unlock();
	return offline;
}

/* Judge a task, which may be the current one. This does not sleep. */
void klp_inspect(struct klp_inspection *look)
{
	look->reason = KLP_SAFE;
	look->frame = 0;
	look->route = "stack";

	if (look->task == current)
		klp_inspect_held(current, look);
	else if (!klp_inspect_offline(look))
		task_call_func(look->task, klp_inspect_held, look);

	if (look->reason != KLP_SAFE && (READ_ONCE(look->task->flags) & PF_EXITING))
		look->reason = KLP_EXITING;
}

void klp_blocker_record(struct klp_blocker *blocker, const struct klp_inspection *look)
{
	blocker->pid = look->task->pid;
	blocker->reason = look->reason;
	blocker->frame = look->frame;
	/* Without task_lock(), which may sleep: at worst, a changing name comes out torn. */
	strscpy(blocker->comm, look->task->comm);
}

/*
 * Whether @task, which is held still, runs a thread function or a work item in
 * @text. The module that started those also stops them, before it leaves.
 */
bool klp_task_started_by(struct task_struct *task, const struct klp_range *text)
{
	unsigned long fn = (unsigned long)kthread_func(task);

	if (task->flags & PF_WQ_WORKER)
		fn = (unsigned long)((struct worker *)kthread_data(task))->current_func;
	return fn >= text->first && fn < text->last;
}
