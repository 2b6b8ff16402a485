// SPDX-License-Identifier: GPL-2.0
/*
 * Finds a task that may still run code in the module of a patch that is in neither view.
 *
 * A stack shows where a task is, but not where it is about to go. A task that left the
 * module by a tail call may come back through a callback, and another may hold a pointer
 * that the patch has just withdrawn. Stock is safe from both, because ftrace waits for a
 * Tasks-RCU grace period. We wait for the same event, a voluntary sleep, but watch each
 * task for it ourselves. That is quicker, names the task, and tells RCU nothing.
 *
 * What is known of a task is dated by klp_epoch. A search accepts only what dates from its
 * patch's epoch or later, so it can be stopped and repeated without losing progress.
 */

#include <linux/delay.h>
#include <linux/stop_machine.h>

#include "arch.h"
#include "host.h"

/* How long into a search we ask Tasks RCU, turn the cond_resched() hook on, and give up. */
#define KLP_TASKS_RCU_MS	20
#define KLP_SEARCH_HOOK_MS	300
#define KLP_SEARCH_PATIENCE_MS	512

/* Guards the list of the tasks that a search has yet to clear. Never taken under klp_mutex. */
static DEFINE_MUTEX(klp_search_mutex);
static LIST_HEAD(klp_search_list);

/* The epoch in which the last Tasks-RCU grace period that we saw end began. */
static unsigned long klp_tasks_rcu_epoch;

/**
 * struct klp_search - the check of one task against one module
 * @stack: the stack check
 * @patch: whose module it is
 * @text: the module's text, and its init text if that is about to be freed too
 * @unsafe: the same, as the stack check takes it
 * @waited_ms: how long the caller has waited for the module to be unused
 * @needs_yield: the task will be clear once it has called cond_resched()
 */
struct klp_search {
	struct klp_stack_check stack;
	const struct klp_patch_rec *patch;
	struct klp_range text[2];
	struct klp_unsafe_ranges unsafe;
	unsigned int waited_ms;
	bool needs_yield;
};

unsigned long klp_next_epoch(void)
{
	/* Fully ordered. Pairs with klp_update_patch_state(). */
	return atomic_long_inc_return(&klp_epoch);
}

/* Tasks RCU also hears of places that we cannot see, such as the entry to a guest. */
static void klp_tasks_rcu_work_fn(struct work_struct *work)
{
	unsigned long epoch = klp_next_epoch();

	synchronize_rcu_tasks();
	/* The task's earlier accesses come before the release. Pairs with klp_has_slept(). */
	smp_store_release(&klp_tasks_rcu_epoch, epoch);
}

static DECLARE_WORK(klp_tasks_rcu_work, klp_tasks_rcu_work_fn);

static bool klp_is_clear(const struct task_struct *task, const struct klp_patch_rec *patch)
{
	/* Pairs with klp_update_patch_state() and klp_search_held(). */
	return smp_load_acquire(&task->klp.clear_epoch) >= patch->epoch;
}

/* True if @task, which is held, sleeps now or has slept since a search first saw it outside. */
static bool klp_has_slept(struct task_struct *task, const struct klp_patch_rec *patch)
{
	if (task->klp.seen_epoch < patch->epoch) {
		task->klp.seen_epoch = atomic_long_read(&klp_epoch);
		task->klp.seen_nvcsw = task->nvcsw;
		WRITE_ONCE(task->klp.yielded, false);
	}
	/* Pairs with klp_tasks_rcu_work_fn(). */
	if (task == current || smp_load_acquire(&klp_tasks_rcu_epoch) > task->klp.seen_epoch)
		return true;
	/* On PREEMPT_RT an RCU reader can sleep on a spinlock, and that ends nothing. */
	if (klp_task_in_rcu_reader(task))
		return false;
	return is_idle_task(task) || klp_task_sleeps(task) || task->nvcsw != task->klp.seen_nvcsw;
}

/* True if a task with no frame in @patch may return to it, even after a cond_resched(). */
bool klp_needs_sleep(const struct klp_patch_rec *patch)
{
	const struct klp_object_rec *obj;

	/* The search before its release has waited for that. */
	if (patch->state == KLP_UNLOADING)
		return false;
	klp_for_each_object_rec(patch, obj) {
		if (obj->desc->callbacks.pre_unpatch || obj->desc->callbacks.post_unpatch)
			return true;
	}
	return !patch->marked;
}

/* True if a force took @task out of @patch, and it has been in the kernel ever since. */
static bool klp_was_forced_out(const struct task_struct *task, const struct klp_patch_rec *patch)
{
	u32 first = READ_ONCE(patch->forced_out);

	return first && READ_ONCE(task->klp.forced) >= first;
}

/* True if a task that has no frame in the module, and has not slept, may be on its way in. */
static bool klp_may_come_back(struct klp_search *search, bool own)
{
	const struct klp_patch_rec *patch = search->patch;
	bool needs_sleep = klp_needs_sleep(patch);

	/* The patch's own tasks need only yield: the final check counts them wherever they are. */
	if (needs_sleep && !own)
		return true;
	/* A forced task may be between the handler and the code that the handler chose. */
	if (needs_sleep || patch->state == KLP_UNLOADING || READ_ONCE(patch->forced_out))
		search->needs_yield = !READ_ONCE(search->stack.task->klp.yielded);
	return search->needs_yield;
}

/* Add to the result of the stack check what frames cannot show. The task is held. */
static void klp_search_held(struct klp_stack_check *stack)
{
	struct klp_search *search = container_of(stack, struct klp_search, stack);
	const struct klp_patch_rec *patch = search->patch;
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	struct task_struct *task = stack->task;
	unsigned long own, fn;
	bool in_vmlinux;

	/* It could leave by a tail call and come back, so no sleep up to now counts. */
	if (stack->reason == KLP_IN_FUNCTION)
		task->klp.seen_epoch = 0;
	if (stack->gone || stack->reason == KLP_IN_FUNCTION)
		return;

	own = klp_task_started_by(task, &text);
	fn = klp_task_function(task);
	in_vmlinux = stack->reason == KLP_SAFE && !stack->left_vmlinux &&
		     (!fn || is_kernel_text(fn));
	if (own && patch->state == KLP_UNLOADING) {
		/* It has yet to start, or is in a tail call, and nothing will stop it now. */
		stack->reason = KLP_IN_FUNCTION;
		stack->frame = own;
	} else if (klp_was_forced_out(task, patch)) {
		/* It may be in a tail call, or so late in its exit that Tasks RCU ignores it. */
		if (stack->reason == KLP_SAFE && (!patch->marked || task->flags & PF_EXITING))
			stack->reason = KLP_WAS_FORCED;
	} else if (!klp_have_reliable_stack() || (own && stack->ignore_own)) {
		stack->reason = KLP_SAFE;
	} else if (stack->reason == KLP_UNRELIABLE && !stack->frame) {
		/* The searching task itself has run only the core since it switched. */
		if (task == current || !klp_stack_scan(task, &search->unsafe.modules))
			stack->reason = KLP_SAFE;
	}
	if (stack->reason != KLP_SAFE)
		return;

	if (!klp_has_slept(task, patch)) {
		if (klp_may_come_back(search, own))
			stack->reason = KLP_RUNNING;
	} else if (in_vmlinux && !READ_ONCE(task->klp.forced)) {
		/* Spares the searches of other modules a look. Pairs with klp_is_clear(). */
		smp_store_release(&task->klp.clear_epoch, task->klp.seen_epoch);
	}
}

static int klp_stack_check_fn(void *stack)
{
	klp_stack_check_run(stack);
	return 0;
}

static void klp_search_task(struct klp_search *search)
{
	struct task_struct *task = search->stack.task;

	klp_stack_check_run(&search->stack);
	if (search->stack.reason == KLP_SAFE)
		return;
	/* A user task clears itself on its way out of the kernel, so give it that chance first. */
	if (!(task->flags & (PF_KTHREAD | PF_USER_WORKER))) {
		bool kicked = klp_patch_pending(task);

		klp_task_kick(task);
		if (!kicked && !search->waited_ms)
			return;
	}
	/* The stopper thread takes the task off its CPU, as soon as it can be preempted. */
	if (task_curr(task))
		stop_one_cpu(task_cpu(task), klp_stack_check_fn, &search->stack);

	if (search->stack.reason == KLP_RUNNING && search->waited_ms >= KLP_TASKS_RCU_MS)
		queue_work(KLP_UNBOUND_WQ, &klp_tasks_rcu_work);
	if (search->needs_yield && search->waited_ms >= KLP_SEARCH_HOOK_MS)
		klp_resched_hook_request();
}

/**
 * klp_task_uses_module - check whether one task may run code in a patch's module
 * @task: the task
 * @patch: the patch
 * @waited_ms: the longer the caller has waited, the more is done to get an answer
 * @why: gets the result. %KLP_RUNNING means that it is not known yet.
 *
 * Return: false only if the task is known to be done with the module.
 */
bool klp_task_uses_module(struct task_struct *task, const struct klp_patch_rec *patch,
			  unsigned int waited_ms, struct klp_blocker *why)
{
	bool final = patch->state == KLP_UNLOADING;
	struct klp_search search = {
		.stack = {
			.task = task,
			.unsafe = &search.unsafe,
			.ignore_own = !final && !klp_was_forced_out(task, patch),
			.on_result = klp_search_held,
		},
		.patch = patch,
		.unsafe.modules.v = search.text,
		.waited_ms = waited_ms,
	};

	might_sleep();

	for (int i = 0; i <= final; i++) {
		struct klp_range text = klp_module_range(patch->mod, i ? MOD_INIT_TEXT : MOD_TEXT);

		if (text.first)
			klp_ranges_add(&search.unsafe.modules, text.first, text.last);
	}
	klp_ranges_sort(&search.unsafe.modules);

	/* The idle task of an offline CPU has slept since it switched, and will start afresh. */
	if (!klp_is_clear(task, patch) && (task->pid || cpu_online(task_cpu(task))))
		klp_search_task(&search);
	klp_blocker_record(why, &search.stack);
	if (why->reason != KLP_SAFE && why->reason != KLP_RUNNING && task->flags & PF_EXITING)
		why->reason = KLP_EXITING;
	return why->reason != KLP_SAFE;
}

static void klp_search_add(struct task_struct *task, void *patch)
{
	/* The walk can show an exiting task twice. */
	if (task->klp.on_search || klp_is_clear(task, patch))
		return;
	task->klp.on_search = true;
	list_add_tail(&get_task_struct(task)->klp.search, &klp_search_list);
}

static void klp_search_drop(struct task_struct *task)
{
	list_del(&task->klp.search);
	task->klp.on_search = false;
	put_task_struct(task);
}

/* Drop the tasks that are done with the module. If time is up, return one that is not. */
static struct task_struct *klp_search_pass(const struct klp_patch_rec *patch,
					   unsigned int waited_ms, struct klp_blocker *why)
{
	struct task_struct *task, *next;

	lockdep_assert_held(&klp_search_mutex);

	list_for_each_entry_safe(task, next, &klp_search_list, klp.search) {
		if (!klp_task_uses_module(task, patch, waited_ms, why))
			klp_search_drop(task);
		else if (waited_ms >= KLP_SEARCH_PATIENCE_MS)
			return get_task_struct(task);
		cond_resched();
	}
	return NULL;
}

/**
 * klp_find_module_user - look for a task that may run code in a patch's module
 * @patch: a patch in neither view. Its state and epoch must not change meanwhile.
 * @since: when the caller began to wait. The search gives up %KLP_SEARCH_PATIENCE_MS later.
 * @why: gets the result, as from klp_task_uses_module()
 *
 * Return: such a task, with a reference; or NULL if there is none.
 */
struct task_struct *klp_find_module_user(struct klp_patch_rec *patch, ktime_t since,
					 struct klp_blocker *why)
{
	struct task_struct *user, *task, *next;

	lockdep_assert_not_held(&klp_mutex);

	guard(mutex)(&klp_search_mutex);
	*why = (struct klp_blocker){ .reason = KLP_SAFE };
	klp_walk_tasks(klp_search_add, patch);
	for (unsigned int us = 50; ; us = min(2 * us, 20000)) {
		user = klp_search_pass(patch, ktime_ms_delta(ktime_get(), since), why);
		if (user || list_empty(&klp_search_list))
			break;
		usleep_range_state(us, 2 * us, TASK_IDLE);
	}
	list_for_each_entry_safe(task, next, &klp_search_list, klp.search)
		klp_search_drop(task);
	return user;
}
