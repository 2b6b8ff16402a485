// SPDX-License-Identifier: GPL-2.0
/*
 * Switching one task to the target view, and the hooks through which a task switches itself.
 *
 * A task's view is written by whoever takes its "pending" from 1 to 0. That caller holds
 * klp_mutex, or has preemption off from the stack check to the write. So once "pending" is
 * cleared everywhere, one RCU grace period ends all switching, and the target may change.
 *
 * TIF_PATCH_PENDING only brings a task to klp_update_patch_state(). Each pass sets it again.
 */

#include <linux/hash.h>
#include <linux/sched/idle.h>

#include "arch.h"
#include "host.h"

#define CREATE_TRACE_POINTS
#include <trace/events/livepatch.h>

/* Turning the cond_resched() hook on or off rewrites thousands of calls, so it stays this long. */
#define KLP_HOOK_LINGER_MS	10000

struct klp_switch_rules __rcu *klp_rules;
enum klp_entries klp_allowed_entries;
u8 klp_target_view;
atomic_t klp_nr_pending;
atomic_long_t klp_epoch;

/* Queued when the last task switches. That may be in the scheduler, which allows no wake-up. */
static struct irq_work *klp_done_work;

/* Tasks that may have left the task list, but not yet the CPU. RCU for readers. */
struct klp_exit_list {
	raw_spinlock_t lock;	/* for writers of @tasks */
	struct hlist_head tasks;
};

static DEFINE_PER_CPU(struct klp_exit_list, klp_exit_lists) = {
	.lock = __RAW_SPIN_LOCK_UNLOCKED(klp_exit_lists.lock),
};

/* Change the target. Tasks forked before this are on the task list; later ones have @view. */
void klp_tasks_set_target(u8 view, struct irq_work *when_done)
{
	lockdep_assert_held(&klp_mutex);

	if (when_done)
		WRITE_ONCE(klp_done_work, when_done);
	read_lock(&tasklist_lock);
	WRITE_ONCE(klp_target_view, view);
	read_unlock(&tasklist_lock);
}

/* Call @fn, under RCU, at least once for each task that can still run. */
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data)
{
	struct task_struct *leader, *task;
	int cpu;

	rcu_read_lock();
	for_each_process_thread(leader, task)
		fn(task, data);

	/*
	 * A task that we missed was put on an exit list first. Pairs with the
	 * unlock in klp_task_exiting() and the tasklist_lock in exit_notify().
	 */
	smp_rmb();

	for_each_possible_cpu(cpu) {
		struct klp_exit_list *list = per_cpu_ptr(&klp_exit_lists, cpu);

		hlist_for_each_entry_rcu(task, &list->tasks, klp.exiting)
			fn(task, data);
		if (idle_task(cpu))
			fn(idle_task(cpu), data);
	}
	rcu_read_unlock();
}

/* Let @task switch from now on. The caller holds klp_mutex. */
void klp_task_set_pending(struct task_struct *task)
{
	task->klp.slept_in = (struct klp_call){ };
	task->klp.last_run = 0;
	atomic_inc(&klp_nr_pending);
	/* Publishes sites and target. Pairs with klp_task_clear_pending() and klp_must_switch(). */
	atomic_set_release(&task->klp.pending, 1);
	/* Whoever takes the flag off finds "pending". Pairs with klp_update_patch_state(). */
	smp_mb__before_atomic();
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
}

static __always_inline bool klp_must_switch(const struct task_struct *task)
{
	/* Pairs with klp_task_set_pending(): klp_rules is then not that of an earlier target. */
	return raw_atomic_read_acquire(&task->klp.pending);
}

static bool klp_task_clear_pending(struct task_struct *task)
{
	/* A forced task's flag stays, so that "forced" is cleared when it leaves the kernel. */
	if (!READ_ONCE(task->klp.forced))
		clear_tsk_thread_flag(task, TIF_PATCH_PENDING);
	/* Fully ordered. Pairs with klp_task_set_pending() and klp_has_switched(). */
	return atomic_xchg(&task->klp.pending, 0);
}

/* Leave @task with the view that it has. The caller holds klp_mutex. */
void klp_task_cancel_switch(struct task_struct *task)
{
	if (klp_task_clear_pending(task))
		atomic_dec(&klp_nr_pending);
}

/* Make @task call klp_update_patch_state() as it leaves the kernel, or in its idle loop. */
void klp_task_kick(struct task_struct *task)
{
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
	if (task->pid)
		kick_process(task);
	else if (cpu_online(task_cpu(task)))
		wake_up_if_idle(task_cpu(task));
}

/* Give @task the target view, and trace the @route. Return false if it was not pending. */
static noinline bool klp_task_switch(struct task_struct *task, const char *route)
{
	if (!klp_task_clear_pending(task))
		return false;
	WRITE_ONCE(task->klp.view, READ_ONCE(klp_target_view));
	trace_livepatch_task_switch(task, route);
	/* Fully ordered, so that whoever brings the count to 0 sees every view. */
	if (atomic_dec_and_test(&klp_nr_pending))
		irq_work_queue(READ_ONCE(klp_done_work));
	return true;
}

/* Switch @task wherever it is, and record the force's @number until it leaves the kernel. */
void klp_task_force(struct task_struct *task, u32 number)
{
	if (!klp_task_switch(task, "forced"))
		return;
	/* Pairs with klp_update_patch_state(): whoever clears the number has the new view. */
	smp_store_release(&task->klp.forced, number);
	/* Whoever takes the flag off finds the number. Pairs with klp_update_patch_state(). */
	smp_mb__before_atomic();
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
}

/**
 * klp_update_patch_state - switch the current task, which has no patchable code on its stack
 * @task: the current task, on its way to user space or round the idle loop
 */
void klp_update_patch_state(struct task_struct *task)
{
	/* A thread that injects idle time runs the idle loop on top of its own frames. */
	if (WARN_ON_ONCE(task != current) || (task->pid && (task->flags & PF_IDLE)))
		return;

	guard(preempt_notrace)();
	/* Fully ordered, so that a new "pending" or "forced" is seen below, or sets it again. */
	test_and_clear_thread_flag(TIF_PATCH_PENDING);
	/* Pairs with klp_task_force(). */
	if (smp_load_acquire(&task->klp.forced))
		WRITE_ONCE(task->klp.forced, 0);
	/* A user task is in no module now. An idle task may be in a replacement of do_idle(). */
	if (task->pid) {
		/* The acquire pairs with klp_next_epoch(), and the release with klp_is_clear(). */
		smp_store_release(&task->klp.clear_epoch, atomic_long_read_acquire(&klp_epoch));
	}
	klp_task_switch(task, task->pid ? "kernel_exit" : "idle");
}

/* A stack check that switches the task if it passes, and if it is in the call @only_in. */
struct klp_switch_check {
	struct klp_stack_check stack;
	const struct klp_switch_rules *rules;
	const struct klp_call *only_in;
	const char *route;
};

/* True if the task, which is held, is at a place where it gives up the CPU of its own accord. */
static bool klp_is_yielding(const struct klp_stack_check *stack)
{
	if (stack->task == current)
		return !stack->entry;
	return klp_task_sleeps(stack->task) || !preempt_model_preemptible();
}

static void klp_switch_if_safe(struct klp_stack_check *stack)
{
	struct klp_switch_check *check = container_of(stack, struct klp_switch_check, stack);
	const struct klp_call *call = check->only_in;

	if (call && stack->reason == KLP_SAFE &&
	    (stack->call.from != call->from || stack->call.path != call->path)) {
		stack->reason = KLP_IN_FUNCTION;
		stack->frame = stack->entry;
	}

	/* If the rules have changed, a target module has loaded, and the task may be in it. */
	if (stack->reason == KLP_SAFE && check->rules == rcu_access_pointer(klp_rules))
		klp_task_switch(stack->task, stack->gone ?: check->route);
	else if (stack->reason == KLP_IN_FUNCTION && klp_is_yielding(stack))
		stack->task->klp.slept_in = stack->call;
}

static void klp_switch_check_run(struct klp_switch_check *check)
{
	struct klp_stack_check *stack = &check->stack;

	stack->unsafe = check->rules ? &check->rules->unsafe : NULL;
	stack->ignore_own = true;
	stack->on_result = klp_switch_if_safe;
	klp_stack_check_run(stack);
	if (stack->reason != KLP_SAFE && (READ_ONCE(stack->task->flags) & PF_EXITING))
		stack->reason = KLP_EXITING;
	trace_livepatch_verdict(stack->task, klp_reason_names[stack->reason], stack->frame);
}

/* Switch @task by @route, if it is pending and its stack allows. @result may be NULL. */
noinline void klp_check_task(struct task_struct *task, const char *route,
			     struct klp_blocker *result)
{
	struct klp_switch_check check = { .stack.task = task, .route = route };

	guard(preempt)();
	if (klp_must_switch(task)) {
		check.rules = rcu_dereference_sched(klp_rules);
		klp_switch_check_run(&check);
	}
	if (result)
		klp_blocker_record(result, &check.stack);
}

/*
 * Called while the hook is on: by cond_resched(), in modules of any licence too, and on
 * some hosts by the scheduler, for a task that gives up the CPU of its own accord.
 *
 * This is no quiescent state for Tasks RCU, whose users count on a trampoline staying
 * under a task that only yields. So we record the yield for search.c alone.
 */
void __klp_sched_try_switch(void)
{
	if (!in_task())
		return;
	WRITE_ONCE(current->klp.yielded, true);
	/* Of the two callers, only the scheduler has preemption off. */
	if (unlikely(atomic_read(&current->klp.pending)) && klp_have_reliable_stack())
		klp_check_task(current, preempt_count() ? "stack" : "cond_resched", NULL);
}
EXPORT_SYMBOL(__klp_sched_try_switch);

static void klp_resched_hook_work_fn(struct work_struct *work);
static DECLARE_DELAYED_WORK(klp_resched_hook_work, klp_resched_hook_work_fn);
static unsigned long klp_resched_hook_until;
/* Written by klp_resched_hook_work_fn() alone. */
static bool klp_resched_hook_on;

static void klp_resched_hook_work_fn(struct work_struct *work)
{
	long left = READ_ONCE(klp_resched_hook_until) - jiffies;
	bool on = left > 0;

	if (on != klp_resched_hook_on) {
		WRITE_ONCE(klp_resched_hook_on, on);
		klp_resched_hook_set(on);
	}
	if (on)
		queue_delayed_work(KLP_UNBOUND_WQ, &klp_resched_hook_work, left);
}

/* Have cond_resched() call __klp_sched_try_switch() soon, and for the next few seconds. */
void klp_resched_hook_request(void)
{
	WRITE_ONCE(klp_resched_hook_until, jiffies + msecs_to_jiffies(KLP_HOOK_LINGER_MS));
	queue_delayed_work(KLP_UNBOUND_WQ, &klp_resched_hook_work, 0);
}

/*
 * Allow each call of a site one check a jiffy, so that a frequent call that
 * cannot succeed does not crowd out the rare one that can.
 */
static __always_inline bool klp_entry_allowed(unsigned long ip)
{
	struct klp_task *task = &current->klp;
	/* The depth of the stack tells a recursive call from the outermost. */
	unsigned long call = ip ^ (unsigned long)__builtin_frame_address(0);
	u32 now = jiffies, bit = BIT(hash_long(call * (2 * now + 1), 5));

	if (task->entry_jiffy != now) {
		task->entry_jiffy = now;
		task->entry_tried = 0;
	}
	if (task->entry_tried & bit)
		return false;
	task->entry_tried |= bit;
	return true;
}

/*
 * True if a stack check could have switched the task one instruction before the site @ip.
 * The task could have been preempted there, if such a stack can be unwound. But old code
 * that jumped here would have blocked the switch, and has left no frame. If @ip is in a
 * patch, the handler of another site may have led here, having chosen by the old view.
 */
static bool klp_may_switch_at(unsigned long ip, const struct klp_switch_rules *rules, bool asked)
{
	struct module *mod = __module_text_address(ip);

	if (mod && is_livepatch_module(mod))
		return false;
	return asked || (KLP_UNWINDS_PREEMPTED && preempt_model_preemptible() &&
			 rules->nr_no_tail_calls == rules->nr_affected);
}

/*
 * Called by the ftrace handler, with preemption off, as a pending task enters the affected
 * site @ip. A thread that yields only inside such a function is never seen outside it.
 *
 * A switch here could part two calls that belong together. So unless the patch or the operator
 * asks for it, it happens only where a stack check could have done it, or between two rounds
 * of a loop: nothing changes but this function, and the task slept or yielded in its last
 * call of it, which came from this same place.
 *
 * The unwinder calls patchable code. Those calls come back here with a higher preempt count,
 * and go no further.
 */
void notrace klp_task_entering(unsigned long ip)
{
	struct klp_switch_check check = { .stack.task = current, .route = "entry" };
	enum klp_entries entries = READ_ONCE(klp_allowed_entries);
	struct klp_call slept_in = current->klp.slept_in;

	if (!in_task())
		return;
	/* Whatever comes of it, this call may be the first of a pair. */
	current->klp.slept_in.from = 0;

	if (!IS_ENABLED(CONFIG_PREEMPT_COUNT) || entries == KLP_NO_ENTRY ||
	    preempt_count() != PREEMPT_DISABLE_OFFSET || irqs_disabled() || is_idle_task(current) ||
	    !rcu_is_watching() || !klp_must_switch(current) || !klp_entry_allowed(ip))
		return;
	check.stack.entry = ip;
	check.rules = rcu_dereference_sched(klp_rules);
	if (!check.rules)
		return;
	if (!klp_may_switch_at(ip, check.rules, entries == KLP_ANY_ENTRY)) {
		if (check.rules->nr_affected != 1 || !slept_in.from || rcu_preempt_depth())
			return;
		check.only_in = &slept_in;
	}
	klp_switch_check_run(&check);
}

/**
 * klp_copy_process - set up a new task
 * @child: the task, which is about to go on the task list
 *
 * With nothing on its stack, a child would pass a stack check at once. So it starts with the
 * target view, and the list of holdouts never grows.
 *
 * Without reliable stacks, a kernel thread could never switch back on a reversal, so it
 * inherits the view of its parent. That is kthreadd, which holds the transition open for it.
 */
void klp_copy_process(struct task_struct *child)
{
	lockdep_assert_held_write(&tasklist_lock);

	child->klp = (struct klp_task){ .view = klp_target_view };
	if (!klp_have_reliable_stack() && (child->flags & PF_KTHREAD))
		child->klp.view = READ_ONCE(current->klp.view);
	clear_tsk_thread_flag(child, TIF_PATCH_PENDING);
}

/* Called before the current task leaves the task list, so that klp_walk_tasks() still finds it. */
void klp_task_exiting(void)
{
	int cpu = raw_smp_processor_id();
	struct klp_exit_list *list = per_cpu_ptr(&klp_exit_lists, cpu);
	unsigned long flags;

	current->klp.exit_cpu = cpu;
	raw_spin_lock_irqsave(&list->lock, flags);
	hlist_add_head_rcu(&current->klp.exiting, &list->tasks);
	raw_spin_unlock_irqrestore(&list->lock, flags);
}

/* Called, with preemption off, when @task has left the CPU for good. RCU keeps it for readers. */
void klp_task_dead(struct task_struct *task)
{
	struct klp_exit_list *list = per_cpu_ptr(&klp_exit_lists, task->klp.exit_cpu);
	unsigned long flags;

	raw_spin_lock_irqsave(&list->lock, flags);
	hlist_del_init_rcu(&task->klp.exiting);
	raw_spin_unlock_irqrestore(&list->lock, flags);
	if (unlikely(atomic_read(&task->klp.pending)))
		klp_task_switch(task, "dead");
}
