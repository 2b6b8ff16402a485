// SPDX-License-Identifier: GPL-2.0
/*
 * Where actors park.
 *
 * parked   their pids, each with a space on both sides
 * release  takes a pid, or 0 for all
 * end      releases all, for good, and ends the scenes that loop
 */
#include <linux/debugfs.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/wait.h>

#include "hazard.h"

struct parker {
	struct list_head node;
	pid_t pid;
};

static DECLARE_WAIT_QUEUE_HEAD(gate);
static DEFINE_SPINLOCK(parkers_lock);
static LIST_HEAD(parkers);
static bool ending;

bool klpt_ending(void)
{
	return READ_ONCE(ending);
}

static bool may_leave(struct parker *parker)
{
	return list_empty(&parker->node) || klpt_ending();
}

/* Wait until @pid is released. Returns -ERESTARTSYS if a signal came first. */
int klpt_park_as(pid_t pid, enum klpt_manner manner)
{
	struct parker parker = { .pid = pid };
	int err = 0;

	scoped_guard(spinlock, &parkers_lock)
		list_add_tail(&parker.node, &parkers);
	if (manner == KLPT_DEAF)
		wait_event_idle(gate, may_leave(&parker));
	if (manner == KLPT_INTERRUPTIBLE)
		err = wait_event_interruptible(gate, may_leave(&parker));
	while (manner == KLPT_BUSY && !may_leave(&parker))
		cond_resched();
	if (manner == KLPT_STUCK)
		preempt_disable();
	while ((manner == KLPT_SPINNING || manner == KLPT_STUCK) && !may_leave(&parker))
		cpu_relax();
	if (manner == KLPT_STUCK)
		preempt_enable();
	scoped_guard(spinlock, &parkers_lock)
		list_del(&parker.node);
	return err;
}
EXPORT_SYMBOL_GPL(klpt_park_as);

void klpt_park(struct klpt_call *unused)
{
	klpt_park_as(current->pid, KLPT_DEAF);
}
EXPORT_SYMBOL_GPL(klpt_park);

void klpt_end(void)
{
	WRITE_ONCE(ending, true);
	wake_up_all(&gate);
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
	struct parker *parker, *next;

	guard(spinlock)(&parkers_lock);
	list_for_each_entry_safe(parker, next, &parkers, node) {
		if (!pid || parker->pid == pid)
			list_del_init(&parker->node);
	}
	wake_up_all(&gate);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(release_fops, NULL, release_set, "%llu\n");

static int parked_show(struct seq_file *m, void *unused)
{
	struct parker *parker;

	guard(spinlock)(&parkers_lock);
	list_for_each_entry(parker, &parkers, node)
		seq_printf(m, " %d ", parker->pid);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(parked);

void klpt_gate_init(struct dentry *dir)
{
	debugfs_create_file("parked", 0400, dir, NULL, &parked_fops);
	debugfs_create_file("release", 0200, dir, NULL, &release_fops);
	debugfs_create_file("end", 0200, dir, NULL, &end_fops);
}
