// SPDX-License-Identifier: GPL-2.0
/*
 * The stack check: whether a task has a frame in a given set of addresses. It holds the task
 * off its CPU and reads its frames, and infers nothing about how the task got there.
 */

#include <linux/bsearch.h>
#include <linux/cpu.h>
#include <linux/hash.h>
#include <linux/kprobes.h>
#include <linux/sched/task_stack.h>
#include <linux/sort.h>
#include <linux/stacktrace.h>

#include "arch.h"
#include "host.h"

void klp_ranges_add(struct klp_ranges *set, unsigned long first, unsigned long last)
{
	if (first > last)
		return;
	if (set->v)
		set->v[set->nr] = (struct klp_range){ first, last };
	set->nr++;
}

static int klp_range_order(const void *a, const void *b)
{
	const struct klp_range *x = a, *y = b;

	return (x->first > y->first) - (x->first < y->first);
}

/* Sort the ranges and join those that overlap, so that bsearch() can work. */
void klp_ranges_sort(struct klp_ranges *set)
{
	unsigned int nr = 0;

	sort(set->v, set->nr, sizeof(*set->v), klp_range_order, NULL);
	for (unsigned int i = 0; i < set->nr; i++) {
		if (nr && set->v[i].first <= set->v[nr - 1].last)
			set->v[nr - 1].last = max(set->v[nr - 1].last, set->v[i].last);
		else
			set->v[nr++] = set->v[i];
	}
	set->nr = nr;
}

static int klp_range_match(const void *key, const void *element)
{
	const struct klp_range *range = element;
	const unsigned long *addr = key;

	return (*addr > range->last) - (*addr < range->first);
}

const struct klp_range *klp_ranges_find(const struct klp_ranges *set, unsigned long addr)
{
	return __inline_bsearch(&addr, set->v, set->nr, sizeof(*set->v), klp_range_match);
}

const char *const klp_reason_names[] = {
	[KLP_SAFE]		= "safe",
	[KLP_IN_FUNCTION]	= "in_function",
	[KLP_RUNNING]		= "running",
	[KLP_UNRELIABLE]	= "unreliable_stack",
	[KLP_EXITING]		= "exiting",
	[KLP_WAS_FORCED]	= "forced",
};

/**
 * struct klp_walk - the state of one walk up a stack
 * @check: the inputs, and the results so far
 * @entry: &klp_stack_check.entry, until its frame is reached
 * @in_code: the walk has passed that frame, or one in &klp_unsafe_ranges.code
 * @helper_in: the unsafe module of a frame, until a caller is found that stays in force
 */
struct klp_walk {
	struct klp_stack_check *check;
	unsigned long entry;
	bool in_code;
	const struct klp_range *helper_in;
};

/* The thread or work function of @task, which is held, if that is in @text; else 0. */
unsigned long klp_task_started_by(struct task_struct *task, const struct klp_range *text)
{
	unsigned long fn = klp_task_function(task);

	return fn >= text->first && fn < text->last ? fn : 0;
}

/* Step back into the function: a return address is past its call, and may be past the end. */
static unsigned long klp_inside(const struct klp_range *range, unsigned long addr)
{
	return addr > range->first ? addr - 1 : addr;
}

/* Note a frame at @addr, in the unsafe module @text. Return true if it is unsafe so far. */
static bool klp_visit_helper(struct klp_walk *walk, const struct klp_range *text,
			     unsigned long addr)
{
	struct klp_stack_check *check = walk->check;

	if (walk->helper_in && walk->helper_in != text)
		check->reason = KLP_IN_FUNCTION;
	if (check->reason != KLP_SAFE)
		return true;

	if (klp_ranges_find(&check->unsafe->staying, addr)) {
		walk->helper_in = NULL;
		check->frame = 0;
	} else if (!walk->helper_in &&
		   !(check->ignore_own && klp_task_started_by(check->task, text))) {
		walk->helper_in = text;
		check->frame = klp_inside(text, addr);
	}
	return walk->helper_in;
}

static bool klp_visit_frame(void *cookie, unsigned long addr)
{
	struct klp_walk *walk = cookie;
	struct klp_stack_check *check = walk->check;
	const struct klp_range *range;

	check->left_vmlinux |= !is_kernel_text(addr);

	/* The frames up to the site are the ftrace handler's, which has yet to choose. */
	if (walk->entry) {
		walk->in_code = addr - walk->entry <= MCOUNT_INSN_SIZE;
		if (walk->in_code)
			walk->entry = 0;
		return true;
	}

	range = klp_ranges_find(&check->unsafe->code, addr);
	if (range) {
		if (check->reason == KLP_SAFE)
			check->frame = klp_inside(range, addr);
		check->reason = KLP_IN_FUNCTION;
		check->call = (struct klp_call){ };
		walk->in_code = true;
		return true;
	}

	range = klp_ranges_find(&check->unsafe->modules, addr);
	if (range && klp_visit_helper(walk, range, addr) && !walk->in_code)
		check->call = (struct klp_call){ };
	else if (!check->call.from)
		check->call.from = addr;
	else
		check->call.path = (check->call.path ^ addr) * GOLDEN_RATIO_PRIME;
	return true;
}

static void klp_unwind(struct klp_stack_check *check)
{
	struct klp_walk walk = { check, check->entry };
	struct task_struct *task = check->task;

	/* A dead task will never return to any of its frames. */
	if (READ_ONCE(task->__state) == TASK_DEAD || !try_get_task_stack(task)) {
		check->gone = "dead";
		return;
	}
	if (!klp_have_reliable_stack() || !check->unsafe ||
	    arch_stack_walk_reliable(klp_visit_frame, &walk, task) || walk.entry) {
		check->call = (struct klp_call){ };
		if (check->reason == KLP_SAFE)
			check->reason = KLP_UNRELIABLE;
	} else if (walk.helper_in) {
		check->reason = KLP_IN_FUNCTION;
	}
	put_task_stack(task);
}

static int klp_stack_check_held(struct task_struct *task, void *data)
{
	struct klp_stack_check *check = data;

	if (task != current && task_curr(task)) {
		check->reason = KLP_RUNNING;
	} else {
		klp_unwind(check);
		check->on_result(check);
	}
	return 0;
}

/* An offline CPU starts afresh, and never returns to its idle task's frames. */
static bool klp_stack_check_offline(struct klp_stack_check *check)
{
	/* Never wait: the task that holds this lock may be the one that blocks us. */
	if (check->task->pid || !cpus_read_trylock())
		return false;
	if (!cpu_online(task_cpu(check->task))) {
		check->gone = "offline";
		check->on_result(check);
	}
	cpus_read_unlock();
	return check->gone;
}

/* Check the stack of @check->task, which may be the current one, and fill in the results. */
void klp_stack_check_run(struct klp_stack_check *check)
{
	check->reason = KLP_SAFE;
	check->frame = 0;
	check->gone = NULL;
	check->left_vmlinux = false;
	check->call = (struct klp_call){ };

	if (check->task == current)
		klp_stack_check_held(current, check);
	else if (!klp_stack_check_offline(check))
		task_call_func(check->task, klp_stack_check_held, check);
}

/*
 * True if another task, which is held, may return to an address in @set. This is for a stack
 * that cannot be unwound: each return address is a word on it, unless a tracer has moved it.
 */
bool klp_stack_scan(struct task_struct *task, const struct klp_ranges *set)
{
	unsigned long *end = task_stack_page(task) + THREAD_SIZE;
	unsigned long word;

	for (unsigned long *slot = klp_stack_bottom(task); slot < end; slot++) {
		if (klp_ranges_find(set, klp_stack_word(slot)))
			return true;
	}
	for (unsigned int i = 0; (word = klp_hidden_return(task, i)); i++) {
		if (klp_ranges_find(set, word))
			return true;
	}
#ifdef CONFIG_FUNCTION_GRAPH_TRACER
	for (int i = 0; task->ret_stack && i < task->curr_ret_stack; i++) {
		if (klp_ranges_find(set, klp_stack_word(&task->ret_stack[i])))
			return true;
	}
#endif
#ifdef CONFIG_RETHOOK
	for (struct llist_node *node = task->rethooks.first; node; node = node->next) {
		if (klp_ranges_find(set, container_of(node, struct rethook_node, llist)->ret_addr))
			return true;
	}
#endif
#if defined(CONFIG_KRETPROBES) && !defined(CONFIG_KRETPROBE_ON_RETHOOK)
	for (struct llist_node *node = task->kretprobe_instances.first; node; node = node->next) {
		word = get_kretprobe_retaddr(container_of(node, struct kretprobe_instance, llist));
		if (klp_ranges_find(set, klp_stack_word(&word)))
			return true;
	}
#endif
	return false;
}

void klp_blocker_record(struct klp_blocker *blocker, const struct klp_stack_check *check)
{
	blocker->pid = check->task->pid;
	blocker->reason = check->reason;
	blocker->frame = check->frame;
	/* Without task_lock(), which may sleep: at worst, a changing name comes out torn. */
	strscpy(blocker->comm, check->task->comm);
}
