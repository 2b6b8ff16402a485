// SPDX-License-Identifier: GPL-2.0
/*
 * The tasks that have yet to switch. One walk collects them, and from then on
 * the list only shrinks. A task that has switched itself stays on the list
 * until the next pass notices.
 */

#include <linux/sched/rt.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/stop_machine.h>

#include "host.h"

/*
 * What keeps a task from switching: a frame in code that it would leave behind.
 *
 * That is all of a function whose site is affected, and the entry of such a
 * site, where the handler may have chosen already. For a patch that is marked
 * as free of tail calls, that is all there is. Of any other the whole module
 * counts, since a replacement may have left only its helper on the stack.
 */

/* A return address can equal a function's end, and a preempted task be at its start. */
static void klp_add_code(struct klp_ranges *set, const struct klp_code *code, int margin)
{
	klp_ranges_add(set, code->start + margin, code->start + code->size - margin);
	for (unsigned int i = 0; i < code->nr_cold; i++)
		klp_ranges_add(set, code->cold[i].first + margin, code->cold[i].last - margin);
}

/* Whether view @to lacks @patch, or hides some code of it that the other view runs. */
bool klp_view_leaves_patch(const struct klp_patch_rec *patch, u8 to)
{
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	if (!patch->in_view[!to])
		return false;
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func) {
			if (func->site && func->site->func[!to] == func && klp_site_affected(func->site))
				return true;
		}
	}
	return !patch->in_view[to];
}

static void klp_add_patch(struct klp_unsafe_ranges *unsafe, const struct klp_patch_rec *patch, u8 to)
{
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	klp_ranges_add(&unsafe->modules, text.first, text.last);
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func) {
			/* At either end a frame may be a neighbour's, so it excuses nothing. */
			if (func->site && func->site->func[to] == func)
				klp_add_code(&unsafe->staying, &func->code, 1);
		}
	}
}

static void klp_rules_fill(struct klp_switch_rules *rules, u8 to)
{
	struct klp_unsafe_ranges *unsafe = &rules->unsafe;
	const struct klp_patch_rec *patch;
	const struct klp_site *site;

	klp_for_each_site(site) {
		const struct klp_func_rec *func = site->func[!to];

		if (!klp_site_affected(site))
			continue;
		rules->nr_affected++;
		rules->nr_no_tail_calls += func && func->no_tail_calls;
		klp_ranges_add(&unsafe->code, site->old.start, site->ip + MCOUNT_INSN_SIZE);
		klp_add_code(&unsafe->code, func ? &func->code : &site->old, 0);
	}
	klp_for_each_stacked(patch) {
		if (!patch->marked && klp_view_leaves_patch(patch, to))
			klp_add_patch(unsafe, patch, to);
	}
}

/* Call this when the direction, or the set of sites, has changed. */
void klp_rules_reset(void)
{
	klp_rules_set(NULL);
}

/* Work the hazards out if need be. Without memory, the transition tries again later. */
void klp_rules_prepare(void)
{
	struct klp_switch_rules count = { }, *rules;
	struct klp_unsafe_ranges *unsafe = &count.unsafe;
	unsigned int nr;

	lockdep_assert_held(&klp_mutex);

	if (klp_check_is_ready())
		return;

	klp_rules_fill(&count, klp_tasks_target());
	nr = unsafe->code.nr + unsafe->modules.nr + unsafe->staying.nr;
	rules = kvzalloc(struct_size(rules, store, nr), GFP_KERNEL | __GFP_NOWARN);
	if (!rules)
		return;
	unsafe = &rules->unsafe;
	unsafe->code.v = rules->store;
	unsafe->modules.v = unsafe->code.v + count.unsafe.code.nr;
	unsafe->staying.v = unsafe->modules.v + count.unsafe.modules.nr;

	klp_rules_fill(rules, klp_tasks_target());
	klp_ranges_sort(&unsafe->code);
	klp_ranges_sort(&unsafe->modules);
	klp_ranges_sort(&unsafe->staying);
	klp_rules_set(rules);
}

/* Under klp_mutex. */
static LIST_HEAD(klp_holdouts);
static unsigned int klp_nr_holdouts;

#define klp_for_each_holdout(task, next) \
	list_for_each_entry_safe(task, next, &klp_holdouts, klp.holdout)

static bool klp_has_switched(const struct task_struct *task)
{
	/* Callbacks then see all that it did in the other view. Pairs with klp_task_clear_pending(). */
	return smp_load_acquire(&task->klp.view) == klp_tasks_target();
}

static void klp_holdout_drop(struct task_struct *task)
{
	list_del(&task->klp.holdout);
	task->klp.on_holdouts = false;
	klp_nr_holdouts--;
	put_task_struct(task);
}

unsigned int klp_holdouts_count(void)
{
	lockdep_assert_held(&klp_mutex);
	return klp_nr_holdouts;
}

bool klp_is_holdout(const struct task_struct *task)
{
	lockdep_assert_held(&klp_mutex);
	return task->klp.on_holdouts;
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

static void klp_switch_checked(struct task_struct *task, const char *gone)
{
	klp_task_switch(task, gone ?: "stack");
}

/* Switch @task and drop it if that is safe. If not, return false and fill in @why, if any. */
static bool klp_holdout_try(struct task_struct *task, struct klp_blocker *why)
{
	if (!klp_has_switched(task))
		klp_check_task(task, klp_switch_checked, why);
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

	klp_task_try_switch(request->task, false);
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
	unsigned long run = task_curr(task) ? data_race(task->nvcsw + task->nivcsw) + 1 : 0;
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

/* Take a pass one batch further. It has *@left tasks to check; at 0, a new one starts. */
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
		if (klp_holdout_try(task, &why))
			continue;
		if (!fn(&why, data))
			break;
		shown++;
	}
	if (list_entry_is_head(task, &klp_holdouts, klp.holdout))
		return 0;
	pending = klp_tasks_pending();
	return pending > shown ? pending - shown : 1;
}

/* Wake the holdouts as a signal would, without there being one. */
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
		/* A task that is checking itself must not use its verdict in a later transition. */
		synchronize_rcu();

		/* See klp_copy_process() for the children that may still lag. */
		if (!klp_have_reliable_stack()) {
			klp_tasks_set_target(klp_tasks_target());
			klp_holdouts_collect();
		}
	}
}
