// SPDX-License-Identifier: GPL-2.0
/*
 * Four functions that must change together, and callers of every kind.
 *
 * klpt_outer() calls klpt_middle() twice, and that calls klpt_inner() twice, with
 * sleeps and chances of preemption between. Each call is direct, through a pointer,
 * or a tail call. These seven calls are a chain, and the chain is mixed if they did
 * not all run the same version. Patch all four functions with
 *
 *	funcs=klpt_chain:klpt_outer,klpt_chain:klpt_middle,klpt_chain:klpt_inner,klpt_chain:klpt_hop
 *
 * Each chain also checks klpt_hop(), whose old code ends in a tail call to
 * klpt_inner(), and a pair of calls with no patched frame and no sleep between them.
 *
 * Kernel threads, a timer and an hrtimer run chains while the module is loaded.
 * The files are in debugfs, under the module's name:
 *
 * user, child  each read runs a chain in the reader, and shows which version ran
 * last         which version each kind of caller ran last
 * chains       how many chains have run
 * mixed        how many of them were mixed
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/debugfs.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/random.h>
#include <linux/seq_file.h>
#include <linux/timer.h>

#include "klpt.h"
#include "klpt_host.h"

#define NR_THREADS	3
#define PERIOD_MS	4

enum caller { USER, CHILD, KTHREAD, TIMER, HRTIMER, NR_CALLERS };
static const char * const caller_names[] = { "user", "child", "kthread", "timer", "hrtimer" };

struct link {
	struct klpt_call call;
	enum caller caller;
	char below[KLPT_NAME_LEN];	/* the version that this call's callees ran */
	bool mixed;
};

static DEFINE_RAW_SPINLOCK(last_lock);
static char last[NR_CALLERS][KLPT_NAME_LEN];
static atomic_t chains, mixed;
static struct task_struct *threads[NR_THREADS];
static struct timer_list timer;
static struct hrtimer hrtimer;
static struct dentry *dir;

static KLPT_PATCHABLE void klpt_outer(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_middle(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_inner(struct klpt_call *call)
{
	klpt_body(call, "old");
}

struct hop {
	struct klpt_call call, next;
	enum caller caller;
};

/* Spin, reschedule or sleep at random, so that each way of switching a task is tried mid-chain. */
static void random_delay(enum caller caller)
{
	u32 dice = get_random_u32_below(16);

	if (dice < 4 || caller >= TIMER)
		ndelay(5000);
	else if (dice < 8)
		cond_resched();
	else if (dice < 10)
		schedule_timeout_idle(1);
}

static KLPT_PATCHABLE void klpt_hop(struct klpt_call *call)
{
	struct hop *hop = container_of(call, struct hop, call);

	strscpy(call->who, "old");
	random_delay(hop->caller);
	klpt_inner(&hop->next);
}

static void inside_new_hop(struct klpt_call *call)
{
	struct hop *hop = container_of(call, struct hop, call);

	random_delay(hop->caller);
	klpt_inner(&hop->next);
}

static bool hop_is_mixed(enum caller caller)
{
	struct hop hop = { .call.inside = inside_new_hop, .caller = caller };

	klpt_hop(&hop.call);
	return strcmp(hop.call.who, hop.next.who);
}

/* The two calls may rightly run different versions if the task is preemptible, or was preempted. */
static bool pair_is_mixed(void)
{
	unsigned long switches = READ_ONCE(current->nivcsw);
	bool splittable = preempt_model_preemptible();
	struct klpt_call begin = { }, end = { };

	klpt_inner(&begin);
	ndelay(5000);
	klpt_middle(&end);
	splittable |= preempt_model_preemptible() || READ_ONCE(current->nivcsw) != switches;
	return in_task() && !splittable && strcmp(begin.who, end.who);
}

static KLPT_PATCHABLE void jump_to(struct klpt_call *call, klpt_func_t *func)
{
	func(call);
}

static __always_inline void call_by_random_route(klpt_func_t *func, struct klpt_call *call)
{
	klpt_func_t *pointer = func;
	u32 dice = get_random_u32_below(3);

	OPTIMIZER_HIDE_VAR(pointer);
	if (dice == 0)
		func(call);
	else if (dice == 1)
		pointer(call);
	else
		jump_to(call, func);
}

static bool is_mixed(const struct link *link)
{
	return link->mixed || (link->below[0] && strcmp(link->below, link->call.who));
}

static __always_inline void call_twice(struct klpt_call *call, klpt_func_t *func,
				       klpt_func_t *inside)
{
	struct link *link = container_of(call, struct link, call);

	for (int i = 0; i < 2; i++) {
		struct link next = { .call.inside = inside, .caller = link->caller };

		random_delay(link->caller);
		call_by_random_route(func, &next.call);
		link->mixed |= is_mixed(&next) || (i && strcmp(link->below, next.call.who));
		strscpy(link->below, next.call.who);
	}
}

static void inside_middle(struct klpt_call *call)
{
	call_twice(call, klpt_inner, NULL);
}

static void inside_outer(struct klpt_call *call)
{
	call_twice(call, klpt_middle, inside_middle);
}

static void run_chain(enum caller caller, struct seq_file *m)
{
	struct link link = { .call.inside = inside_outer, .caller = caller };

	call_by_random_route(klpt_outer, &link.call);
	link.mixed |= hop_is_mixed(caller) || pair_is_mixed();
	atomic_inc(&chains);
	if (is_mixed(&link) && atomic_inc_return(&mixed) == 1)
		pr_info("a %s mixed the code of %s with other code\n", caller_names[caller],
			link.call.who);
	if (m)
		seq_printf(m, "%s\n", link.call.who);
	guard(raw_spinlock_irqsave)(&last_lock);
	strscpy(last[caller], link.call.who);
}

static int thread_fn(void *unused)
{
	while (!kthread_should_stop()) {
		run_chain(KTHREAD, NULL);
		/* Sleep outside the chain, so that a stack check can switch the thread. */
		schedule_timeout_idle(get_random_u32_below(4));
	}
	return 0;
}

static void timer_fn(struct timer_list *unused)
{
	run_chain(TIMER, NULL);
	mod_timer(&timer, jiffies + msecs_to_jiffies(PERIOD_MS));
}

static enum hrtimer_restart hrtimer_fn(struct hrtimer *unused)
{
	run_chain(HRTIMER, NULL);
	hrtimer_forward_now(&hrtimer, ms_to_ktime(PERIOD_MS));
	return HRTIMER_RESTART;
}

static int chain_show(struct seq_file *m, void *unused)
{
	run_chain((long)m->private, m);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(chain);

static int last_show(struct seq_file *m, void *unused)
{
	guard(raw_spinlock_irqsave)(&last_lock);
	for (int i = 0; i < NR_CALLERS; i++)
		seq_printf(m, "%s=%s%c", caller_names[i], last[i], i < NR_CALLERS - 1 ? ' ' : '\n');
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(last);

static void stop_threads(void)
{
	for (int i = 0; i < NR_THREADS && !IS_ERR(threads[i]); i++)
		kthread_stop(threads[i]);
}

static int __init klpt_chain_init(void)
{
	for (int i = 0; i < NR_THREADS; i++) {
		threads[i] = kthread_run(thread_fn, NULL, "klpt_chain/%d", i);
		if (IS_ERR(threads[i])) {
			stop_threads();
			return PTR_ERR(threads[i]);
		}
	}
	timer_setup(&timer, timer_fn, 0);
	mod_timer(&timer, jiffies);
	hrtimer_setup(&hrtimer, hrtimer_fn, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer_start(&hrtimer, 0, HRTIMER_MODE_REL);

	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("user", 0400, dir, (void *)USER, &chain_fops);
	debugfs_create_file("child", 0400, dir, (void *)CHILD, &chain_fops);
	debugfs_create_file("last", 0400, dir, NULL, &last_fops);
	debugfs_create_atomic_t("chains", 0400, dir, &chains);
	debugfs_create_atomic_t("mixed", 0400, dir, &mixed);
	return 0;
}
module_init(klpt_chain_init);

static void __exit klpt_chain_exit(void)
{
	debugfs_remove(dir);
	hrtimer_cancel(&hrtimer);
	timer_shutdown_sync(&timer);
	stop_threads();
}
module_exit(klpt_chain_exit);

MODULE_DESCRIPTION("Livepatch selftest: functions that must change together");
MODULE_LICENSE("GPL");
