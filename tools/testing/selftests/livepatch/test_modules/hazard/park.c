// SPDX-License-Identifier: GPL-2.0
/*
 * Parking: a test task waits at a chosen point until the test releases it. The files are in
 * debugfs, under klpt_hazard:
 *
 * parked   lists the pids of the parked tasks, each with a space on both sides
 * release  takes a pid to release, or 0 for all
 * end      releases all tasks for good, and ends the scenarios that loop
 */
#include <linux/debugfs.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/wait.h>

#include "hazard.h"

struct parked_task {
	struct list_head node;
	pid_t pid;
};

static DECLARE_WAIT_QUEUE_HEAD(release_queue);
static DEFINE_SPINLOCK(parked_lock);
static LIST_HEAD(parked_tasks);
static bool ending;

bool klpt_ending(void)
{
	return READ_ONCE(ending);
}

static bool may_leave(struct parked_task *task)
{
	return list_empty(&task->node) || klpt_ending();
}

/* Wait until @pid is released. Returns -ERESTARTSYS if a signal came first. */
int klpt_park_as(pid_t pid, enum klpt_park_mode mode)
{
	struct parked_task task = { .pid = pid };
	int err = 0;

	scoped_guard(spinlock, &parked_lock)
		list_add_tail(&task.node, &parked_tasks);
	if (mode == KLPT_SLEEPING)
		wait_event_idle(release_queue, may_leave(&task));
	if (mode == KLPT_INTERRUPTIBLE)
		err = wait_event_interruptible(release_queue, may_leave(&task));
	while (mode == KLPT_BUSY && !may_leave(&task))
		cond_resched();
	if (mode == KLPT_NO_PREEMPT)
		preempt_disable();
	while ((mode == KLPT_SPINNING || mode == KLPT_NO_PREEMPT) && !may_leave(&task))
		cpu_relax();
	if (mode == KLPT_NO_PREEMPT)
		preempt_enable();
	scoped_guard(spinlock, &parked_lock)
		list_del(&task.node);
	return err;
}
EXPORT_SYMBOL_GPL(klpt_park_as);

void klpt_park(struct klpt_call *unused)
{
	klpt_park_as(current->pid, KLPT_SLEEPING);
}
EXPORT_SYMBOL_GPL(klpt_park);

void klpt_end(void)
{
	WRITE_ONCE(ending, true);
	wake_up_all(&release_queue);
}
EXPORT_SYMBOL_GPL(klpt_end);

static int end_set(void *unused, u64 value)
{
	klpt_end();
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(end_fops, NULL, end_set, "%llu\n");

static int release_set(void *unused, u64 pid)
{
	struct parked_task *task, *next;

	guard(spinlock)(&parked_lock);
	list_for_each_entry_safe(task, next, &parked_tasks, node) {
		if (!pid || task->pid == pid)
			list_del_init(&task->node);
	}
	wake_up_all(&release_queue);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(release_fops, NULL, release_set, "%llu\n");

static int parked_show(struct seq_file *m, void *unused)
{
	struct parked_task *task;

	guard(spinlock)(&parked_lock);
	list_for_each_entry(task, &parked_tasks, node)
		seq_printf(m, " %d ", task->pid);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(parked);

void klpt_park_init(struct dentry *dir)
{
	debugfs_create_file("parked", 0400, dir, NULL, &parked_fops);
	debugfs_create_file("release", 0200, dir, NULL, &release_fops);
	debugfs_create_file("end", 0200, dir, NULL, &end_fops);
}
