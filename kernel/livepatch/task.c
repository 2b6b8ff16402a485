// SPDX-License-Identifier: GPL-2.0
/*
 * A task's view, and the hooks through which a task changes its own.
 *
 * A view is written by whoever takes the task's "pending" from 1 to 0. That is
 * the task itself, with preemption off from its check to the write, or the
 * holder of klp_mutex. So once "pending" is cleared everywhere, one RCU grace
 * period ends all switching, and the target may change.
 *
 * TIF_PATCH_PENDING only brings a task to the hook. Each pass sets it again.
 */

#include <linux/export.h>
#include <linux/hash.h>
#include <linux/rculist.h>
#include <linux/sched/idle.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>

#include "arch.h"
#include "host.h"

#define CREATE_TRACE_POINTS
#include <trace/events/livepatch.h>

/* Whether a task may switch where it is: the judge's verdict, and the rules for an entry. */

/* Written under klp_mutex. While it is NULL, no stack counts as safe. */
static struct klp_switch_rules __rcu *klp_rules;

/* Check tasks against @rules from now on, or against none. They are freed here. */
void klp_rules_set(struct klp_switch_rules *rules)
{
	struct klp_switch_rules *old;

	old = rcu_replace_pointer(klp_rules, rules, lockdep_is_held(&klp_mutex));
	if (old)
		kvfree_rcu(old, rcu);
}

bool klp_check_is_ready(void)
{
	return rcu_access_pointer(klp_rules);
}

/**
 * struct klp_switch_check - one task's trial for the open transition
 * @stack: the trial
 * @rules: what it is checked against
 * @only_in: if not NULL, the one call in which the task may switch
 * @if_safe: the caller's
 */
struct klp_switch_check {
	struct klp_stack_check stack;
	const struct klp_switch_rules *rules;
	const struct klp_call *only_in;
	klp_safe_fn *if_safe;
};

/* True if the task, which is held, is at a place where it offers its CPU. */
static bool klp_is_yielding(const struct klp_stack_check *stack)
{
	if (stack->task == current)
		return !stack->entry;
	return klp_task_sleeps(stack->task) || !preempt_model_preemptible();
}

static void klp_switch_check_held(struct klp_stack_check *stack)
{
	struct klp_switch_check *check = container_of(stack, struct klp_switch_check, stack);
	struct task_struct *task = stack->task;
	const struct klp_call *call = check->only_in;

	if (call && stack->reason == KLP_SAFE &&
	    (stack->call.from != call->from || stack->call.path != call->path)) {
		stack->reason = KLP_IN_FUNCTION;
		stack->frame = stack->entry;
	}

	/* Without klp_mutex, a target module may have come, and the task be in it by now. */
	if (stack->reason == KLP_SAFE && check->rules == rcu_access_pointer(klp_rules))
		check->if_safe(task, stack->gone);
	else if (stack->reason == KLP_IN_FUNCTION && klp_is_yielding(stack))
		task->klp.slept_in = stack->call;
}

static void klp_switch_check_run(struct klp_switch_check *check, const struct klp_switch_rules *rules)
{
	struct klp_stack_check *stack = &check->stack;

	check->rules = rules;
	stack->unsafe = rules ? &rules->unsafe : NULL;
	stack->ignore_own = true;
	stack->on_result = klp_switch_check_held;
	klp_stack_check_run(stack);
	if (stack->reason != KLP_SAFE && (READ_ONCE(stack->task->flags) & PF_EXITING))
		stack->reason = KLP_EXITING;
	trace_livepatch_verdict(stack->task, klp_reason_names[stack->reason], stack->frame);
}

/**
 * klp_check_task - judge a task for the open transition
 * @task: a task that has yet to switch
 * @if_safe: what to do while it is known to be safe
 * @result: the verdict, or NULL
 *
 * Context: klp_mutex held, or preemption off.
 */
void klp_check_task(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result)
{
	struct klp_switch_check check = { .stack.task = task, .if_safe = if_safe };

	klp_switch_check_run(&check,
		      rcu_dereference_sched_check(klp_rules, lockdep_is_held(&klp_mutex)));
	if (result)
		klp_blocker_record(result, &check.stack);
}

/*
 * Whether a stack check could have switched the task one instruction before it
 * came to a site. It could have been preempted there, if such a stack can be
 * read. Old code that jumped here would have blocked, and has left no frame.
 */
static bool klp_could_have_switched(const struct klp_switch_rules *rules)
{
	return KLP_UNWINDS_PREEMPTED && preempt_model_preemptible() &&
	       rules->nr_no_tail_calls == rules->nr_affected;
}

/* The handler of another site may have led here, having chosen by the old view. */
static bool klp_may_be_replacement(unsigned long ip)
{
	struct module *mod = __module_text_address(ip);

	return mod && is_livepatch_module(mod);
}

/**
 * klp_check_entry - judge the current task as it enters an affected function
 * @ip: the site of that function
 * @slept_in: the task's last call of such a function, if it was seen asleep in that
 * @asked: the patch or the operator allows a switch at any entry
 * @if_safe: what to do if it may switch here
 *
 * Unless @asked, it may do so only where it could have been switched by its
 * stack, or else between two rounds of a loop: nothing changes but this
 * function, and the task slept in its last call, which came from this place.
 *
 * Context: the handler, in a task that could be preempted but for that.
 */
void klp_check_entry(unsigned long ip, const struct klp_call *slept_in, bool asked,
		     klp_safe_fn *if_safe)
{
	const struct klp_switch_rules *rules = rcu_dereference_sched(klp_rules);
	struct klp_switch_check check = {
		.stack = { .task = current, .entry = ip },
		.if_safe = if_safe,
	};

	if (!rules)
		return;
	if (!(asked || klp_could_have_switched(rules)) || klp_may_be_replacement(ip)) {
		if (rules->nr_affected != 1 || !slept_in->from || rcu_preempt_depth())
			return;
		check.only_in = slept_in;
	}
	klp_switch_check_run(&check, rules);
}

/* The view that every task has, or is moving to. Written under tasklist_lock and klp_mutex. */
static u8 klp_target_view;
/* How many tasks have "pending" set. */
static atomic_t klp_nr_pending;
/* For the last of them to queue. Written under klp_mutex, before any is enlisted. */
static struct irq_work *klp_last_task_work;
/* Written under klp_mutex. */
static enum klp_entries klp_entry_switch;

/* A clock by which to date what is known of a task. Only klp_next_epoch() advances it. */
atomic_long_t klp_epoch;

/* Tasks that may have left the task list, but not yet the CPU. RCU for readers. */
struct klp_exit_list {
	raw_spinlock_t lock;	/* for writers of @tasks */
	struct hlist_head tasks;
};

static DEFINE_PER_CPU(struct klp_exit_list, klp_exit_lists) = {
	.lock = __RAW_SPIN_LOCK_UNLOCKED(klp_exit_lists.lock),
};

unsigned long klp_next_epoch(void)
{
	/* Fully ordered. Pairs with klp_update_patch_state(). */
	return atomic_long_inc_return(&klp_epoch);
}

u8 klp_tasks_target(void)
{
	lockdep_assert_held(&klp_mutex);
	return klp_target_view;
}

int klp_tasks_pending(void)
{
	return atomic_read(&klp_nr_pending);
}

/* The hooks run inside the scheduler and the idle loop, so they wake nothing themselves. */
void klp_tasks_notify(struct irq_work *last_has_switched)
{
	lockdep_assert_held(&klp_mutex);
	WRITE_ONCE(klp_last_task_work, last_has_switched);
}

void klp_tasks_allow_entries(enum klp_entries entries)
{
	lockdep_assert_held(&klp_mutex);
	WRITE_ONCE(klp_entry_switch, entries);
}

/* Change the target. Tasks forked before this are on the task list; later ones have @view. */
void klp_tasks_set_target(u8 view)
{
	lockdep_assert_held(&klp_mutex);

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

void klp_task_set_pending(struct task_struct *task)
{
	task->klp.slept_in = (struct klp_call){ };
	task->klp.last_run = 0;
	atomic_inc(&klp_nr_pending);
	/* Publishes the sites and the target. Pairs with klp_task_clear_pending() and klp_must_switch(). */
	atomic_set_release(&task->klp.pending, 1);
	/* Whoever takes the flag off finds "pending". Pairs with klp_update_patch_state(). */
	smp_mb__before_atomic();
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
}

/* Bring a task to the hook on its way out of the kernel, or round the idle loop. */
void klp_task_kick(struct task_struct *task)
{
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
	if (task->pid)
		kick_process(task);
	else if (cpu_online(task_cpu(task)))
		wake_up_if_idle(task_cpu(task));
}

static bool klp_task_clear_pending(struct task_struct *task)
{
	/* A forced task's flag stays, to bring it to the hook that clears the note. */
	if (!READ_ONCE(task->klp.forced))
		clear_tsk_thread_flag(task, TIF_PATCH_PENDING);
	/* Fully ordered. Pairs with klp_task_set_pending() and klp_has_switched(). */
	return atomic_xchg(&task->klp.pending, 0);
}

/* Leave a holdout with the view that it has. */
void klp_task_cancel_switch(struct task_struct *task)
{
	if (klp_task_clear_pending(task))
		atomic_dec(&klp_nr_pending);
}

/* Give a holdout the target view. Return false if someone else got there first. */
bool klp_task_switch(struct task_struct *task, const char *route)
{
	if (!klp_task_clear_pending(task))
		return false;
	WRITE_ONCE(task->klp.view, READ_ONCE(klp_target_view));
	trace_livepatch_task_switch(task, route);
	/* Whoever sees the count at 0 sees every view. Pairs with klp_task_switch_and_notify(). */
	smp_mb__before_atomic();
	atomic_dec(&klp_nr_pending);
	return true;
}

/* Switch a holdout wherever it is, and note that until it has left the kernel. */
void klp_task_force(struct task_struct *task, u32 number)
{
	if (!klp_task_switch(task, "forced"))
		return;
	/* Pairs with klp_update_patch_state(): whoever takes the note off has the new view. */
	smp_store_release(&task->klp.forced, number);
	/* Whoever takes the flag off finds the note. Pairs with klp_update_patch_state(). */
	smp_mb__before_atomic();
	set_tsk_thread_flag(task, TIF_PATCH_PENDING);
}

static void klp_task_switch_and_notify(struct task_struct *task, const char *route)
{
	lockdep_assert_preemption_disabled();

	/* The acquire pairs with klp_task_switch() on other CPUs. */
	if (klp_task_switch(task, route) && !atomic_read_acquire(&klp_nr_pending))
		irq_work_queue(READ_ONCE(klp_last_task_work));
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
	/* Fully ordered, so that an enlisting or a force is either seen below or sets it anew. */
	test_and_clear_thread_flag(TIF_PATCH_PENDING);
	/* Pairs with klp_task_force(). */
	if (smp_load_acquire(&task->klp.forced))
		WRITE_ONCE(task->klp.forced, 0);
	/*
	 * An idle task may still be in a replacement of do_idle(). The acquire pairs with
	 * klp_next_epoch(), and the release with klp_is_clear().
	 */
	if (task->pid)
		/* See above. */
		smp_store_release(&task->klp.clear_epoch, atomic_long_read_acquire(&klp_epoch));
	klp_task_switch_and_notify(task, task->pid ? "kernel_exit" : "idle");
}

static __always_inline bool klp_must_switch(const struct task_struct *task)
{
	/* Pairs with klp_task_set_pending(): the hazards are not those of an earlier target. */
	return raw_atomic_read_acquire(&task->klp.pending);
}

static void klp_switch_at_resched(struct task_struct *task, const char *gone)
{
	klp_task_switch_and_notify(task, "cond_resched");
}

static void klp_switch_by_stack(struct task_struct *task, const char *gone)
{
	klp_task_switch_and_notify(task, gone ?: "stack");
}

/* Switch @task if it has yet to switch, and its stack allows that. */
void klp_task_try_switch(struct task_struct *task, bool at_resched)
{
	guard(preempt)();
	if (klp_must_switch(task))
		klp_check_task(task, at_resched ? klp_switch_at_resched : klp_switch_by_stack, NULL);
}

/*
 * Called while the hook is on: by cond_resched(), in modules of any licence too, and on
 * some hosts by the scheduler, for a task that gives up the CPU of its own accord.
 *
 * This is no quiescent state for Tasks RCU, whose users count on a trampoline staying
 * under a task that only yields. So we note it for ourselves alone.
 */
void __klp_sched_try_switch(void)
{
	if (!in_task())
		return;
	WRITE_ONCE(current->klp.yielded, true);
	/* Of the two callers, only the scheduler has preemption off. */
	if (unlikely(atomic_read(&current->klp.pending)) && klp_have_reliable_stack())
		klp_task_try_switch(current, !preempt_count());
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

static void klp_switch_at_entry(struct task_struct *task, const char *gone)
{
	klp_task_switch_and_notify(task, "entry");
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
 * Called by the handler for a holdout, at an affected site. A thread that sleeps only
 * inside such a function is never seen outside it, so it may be switched on its way in.
 *
 * The unwinder calls patchable code. Those calls come back here with a higher
 * preempt count, and go no further.
 */
void notrace klp_task_entering(unsigned long ip)
{
	enum klp_entries entries = READ_ONCE(klp_entry_switch);
	struct klp_call slept_in = current->klp.slept_in;

	if (!in_task())
		return;
	/* Whatever comes of it, this call may be the first of a pair. */
	current->klp.slept_in.from = 0;

	if (IS_ENABLED(CONFIG_PREEMPT_COUNT) && entries != KLP_NO_ENTRY &&
	    preempt_count() == PREEMPT_DISABLE_OFFSET && !irqs_disabled() &&
	    !is_idle_task(current) && rcu_is_watching() && klp_must_switch(current) &&
	    klp_entry_allowed(ip))
		klp_check_entry(ip, &slept_in, entries == KLP_ANY_ENTRY, klp_switch_at_entry);
}

/**
 * klp_copy_process - set up a new task
 * @child: the task, which is about to go on the task list
 *
 * It would inherit its parent's view and, with nothing on its stack, pass the
 * check at once. So it starts at the target, and the holdouts never grow.
 *
 * Without that check a kernel thread could never come back on a reversal, so
 * it does inherit. Its parent, kthreadd, then holds the transition open for it.
 */
void klp_copy_process(struct task_struct *child)
{
	lockdep_assert_held_write(&tasklist_lock);

	child->klp = (struct klp_task){ .view = klp_target_view };
	if (!klp_have_reliable_stack() && (child->flags & PF_KTHREAD))
		child->klp.view = READ_ONCE(current->klp.view);
	clear_tsk_thread_flag(child, TIF_PATCH_PENDING);
}

/* Called before the current task leaves the task list. */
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
		klp_task_switch_and_notify(task, "dead");
}
