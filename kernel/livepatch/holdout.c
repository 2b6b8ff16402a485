// SPDX-License-Identifier: GPL-2.0
/*
 * The tasks that have yet to switch. One walk collects them, and from then on
 * the list only shrinks. A task that has switched itself stays on the list
 * until the next pass notices.
 */

#include <linux/sched/rt.h>
#include <linux/stop_machine.h>

#include "core.h"

/* How many stacks a transition checks in one hold of klp_mutex. */
#define KLP_SCAN_BATCH	256

static LIST_HEAD(klp_holdouts);
unsigned int klp_nr_holdouts;

#define klp_for_each_holdout(task, next) \
	list_for_each_entry_safe(task, next, &klp_holdouts, klp.holdout)

static bool klp_has_switched(const struct task_struct *task)
{
	/* Callbacks then see all that it did before. Pairs with klp_task_clear_pending(). */
	return smp_load_acquire(&task->klp.view) == klp_target_view;
}

static void klp_holdout_drop(struct task_struct *task)
{
	list_del(&task->klp.holdout);
	task->klp.on_holdouts = false;
	klp_nr_holdouts--;
	put_task_struct(task);
}

static void klp_holdout_add(struct task_struct *task, void *data)
{
	/* The walk can show an exiting task twice. */
	if (klp_has_switched(task) || task->klp.on_holdouts)
		return;
	task->klp.on_holdouts = true;
	list_add_tail(&get_task_struct(task)->klp.holdout, &klp_holdouts);
	klp_nr_holdouts++;
	klp_task_set_pending(task);
}

/* Find the tasks that lack the target view, and let them switch. */
void klp_holdouts_collect(void)
{
	lockdep_assert_held(&klp_mutex);

	klp_walk_tasks(klp_holdout_add, NULL);
}

/* Stop all switching. On return, no task's view is about to change. */
void klp_holdouts_cancel(void)
{
	struct task_struct *task, *next;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_holdout(task, next) {
		klp_task_cancel_switch(task);
		klp_holdout_drop(task);
		cond_resched();
	}
	synchronize_rcu();
}

/* Switch @task and drop it if that is safe. If not, return false and fill in @why, if any. */
static bool klp_holdout_try(struct task_struct *task, struct klp_blocker *why)
{
	klp_check_task(task, "stack", why);
	if (!klp_has_switched(task))
		return false;
	klp_holdout_drop(task);
	return true;
}

/* A request to a CPU's stopper thread. It is in use while @task is set, with a reference. */
struct klp_preemption {
	struct cpu_stop_work work;
	struct task_struct *task;
};

static DEFINE_PER_CPU(struct klp_preemption, klp_preemptions);

static int klp_check_preempted(void *data)
{
	struct klp_preemption *request = data;

	klp_check_task(request->task, "stack", NULL);
	put_task_struct(xchg(&request->task, NULL));
	return 0;
}

/*
 * A task that keeps its CPU, as a virtual CPU does, has no stack that can be read. If two
 * passes in a row find it so, have the stopper thread preempt it and check it. We do not
 * wait for that, as the task may never allow it. A real-time kernel thread is not disturbed.
 */
static void klp_preempt_if_hogging(struct task_struct *task)
{
	unsigned long switches = READ_ONCE(task->nvcsw) + READ_ONCE(task->nivcsw);
	unsigned long run = task_curr(task) ? switches + 1 : 0;
	int cpu = task_cpu(task);
	struct klp_preemption *request = per_cpu_ptr(&klp_preemptions, cpu);

	swap(run, task->klp.last_run);
	if (!run || run != task->klp.last_run || !task->pid || READ_ONCE(request->task) ||
	    (task->flags & PF_KTHREAD && rt_or_dl_task(task)))
		return;
	/* With preemption off, an active CPU keeps its stopper thread. */
	guard(preempt)();
	if (cpu_active(cpu)) {
		WRITE_ONCE(request->task, get_task_struct(task));
		stop_one_cpu_nowait(cpu, klp_check_preempted, request, &request->work);
	}
}

/* Check the next batch of a pass over the holdouts. It has *@left to go; at 0, a new one starts. */
void klp_holdouts_scan(unsigned int *left, bool may_preempt)
{
	lockdep_assert_held(&klp_mutex);

	if (!*left)
		*left = klp_nr_holdouts;

	for (int batch = KLP_SCAN_BATCH; batch && *left && klp_nr_holdouts; batch--) {
		struct task_struct *task = list_first_entry(&klp_holdouts, struct task_struct,
							    klp.holdout);

		--*left;
		if (!klp_holdout_try(task, NULL)) {
			if (may_preempt)
				klp_preempt_if_hogging(task);
			list_move_tail(&task->klp.holdout, &klp_holdouts);
			klp_task_kick(task);
		}
		cond_resched();
	}
	/* Readers of "blockers" drop holdouts too. */
	*left = min(*left, klp_nr_holdouts);
}

/**
 * klp_holdouts_list - check the holdouts afresh, and show those that still block
 * @fn: gets each of them, and returns false if it has no room for that one
 * @data: for @fn
 * @limit: how many to check at most
 *
 * This switches those that it can, which may leave none.
 *
 * Return: how many were left out.
 */
unsigned int klp_holdouts_list(bool (*fn)(const struct klp_blocker *blocker, void *data),
			       void *data, unsigned int limit)
{
	unsigned int shown = 0, checked = 0, pending;
	struct task_struct *task, *next;
	struct klp_blocker why;

	lockdep_assert_held(&klp_mutex);

	if (!klp_nr_holdouts)
		return 0;
	klp_rules_prepare();
	klp_for_each_holdout(task, next) {
		if (++checked > limit)
			break;
		cond_resched();
		/* A task that is safe, and yet not dropped, is being switched on another CPU. */
		if (klp_holdout_try(task, &why) || why.reason == KLP_SAFE)
			continue;
		if (!fn(&why, data))
			break;
		shown++;
	}
	if (list_entry_is_head(task, &klp_holdouts, klp.holdout))
		return 0;
	pending = atomic_read(&klp_nr_pending);
	return pending > shown ? pending - shown : 1;
}

/* Send the holdouts a fake signal: it interrupts their sleep, and nothing is delivered. */
void klp_holdouts_signal(void)
{
	struct task_struct *task, *next;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_holdout(task, next) {
		if (klp_has_switched(task) || !task->pid)
			continue;
		if (task->flags & PF_KTHREAD)
			wake_up_state(task, TASK_INTERRUPTIBLE);
		else
			set_notify_signal(task);
		cond_resched();
	}
}

/* Switch every holdout, wherever it is. Forces are numbered from 1. */
void klp_holdouts_force(u32 number)
{
	struct task_struct *task, *next;

	lockdep_assert_held(&klp_mutex);

	while (klp_nr_holdouts) {
		klp_for_each_holdout(task, next) {
			if (!klp_has_switched(task))
				klp_task_force(task, number);
			klp_holdout_drop(task);
			cond_resched();
		}
		/* A stack check that is under way must not switch a task in a later transition. */
		synchronize_rcu();

		/* See klp_copy_process() for the children that may still lag. */
		if (!klp_have_reliable_stack()) {
			klp_tasks_set_target(klp_target_view, NULL);
			klp_holdouts_collect();
		}
	}
}
