// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the floors: the work that any livepatch core has to do. Reading a
 * parameter does that work once, and returns how many nanoseconds it took.
 */

#include <linux/jump_label.h>
#include <linux/module.h>
#include <linux/sched/signal.h>
#include <linux/stacktrace.h>
#include <linux/timekeeping.h>

#define TEN(code)	do { code; code; code; code; code; code; code; code; code; code; } while (0)
#define SITE(key)	do { if (static_branch_unlikely(&(key))) cpu_relax(); } while (0)

static DEFINE_STATIC_KEY_FALSE(one_site);
static DEFINE_STATIC_KEY_FALSE(hundred_sites);
static DEFINE_STATIC_KEY_FALSE(thousand_sites);

static __used void sites(void)
{
	SITE(one_site);
	TEN(TEN(SITE(hundred_sites)));
	TEN(TEN(TEN(SITE(thousand_sites))));
}

/* A static key rewrites its sites in one batch, by the same means as ftrace. */
static int get_rewrite(char *buf, const struct kernel_param *param)
{
	struct static_key_false *key = param->arg;
	u64 start = ktime_get_ns();

	if (static_key_enabled(key))
		static_branch_disable(key);
	else
		static_branch_enable(key);
	return sysfs_emit(buf, "%llu\n", ktime_get_ns() - start);
}

/* Unwind every task's stack. A running task's trace is wrong, but only the time is used. */
static int get_walk(char *buf, const struct kernel_param *param)
{
	struct task_struct *leader, *task;
	u64 start = ktime_get_ns();
	unsigned long frames[32];

	rcu_read_lock();
	for_each_process_thread(leader, task)
		stack_trace_save_tsk(task, frames, ARRAY_SIZE(frames), 0);
	rcu_read_unlock();
	return sysfs_emit(buf, "%llu\n", ktime_get_ns() - start);
}

module_param_call(rewrite_1, NULL, get_rewrite, &one_site, 0400);
module_param_call(rewrite_100, NULL, get_rewrite, &hundred_sites, 0400);
module_param_call(rewrite_1000, NULL, get_rewrite, &thousand_sites, 0400);
module_param_call(walk, NULL, get_walk, NULL, 0400);

MODULE_DESCRIPTION("Livepatch benchmark: the floors");
MODULE_LICENSE("GPL");
