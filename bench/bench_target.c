// SPDX-License-Identifier: GPL-2.0
/* The functions that the benchmark patches, and a thread that can block a transition. */

#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/timekeeping.h>

#define VERSION 0
#include "functions.h"

#define CALLS 100000

/* Call every function, and show how many ran the original and each patch. */
static int get_versions(char *buf, const struct kernel_param *param)
{
	unsigned int count[VERSIONS] = { };

	for (unsigned int i = 0; i < ARRAY_SIZE(functions); i++)
		count[functions[i].code()]++;
	return sysfs_emit(buf, "%u %u %u\n", count[0], count[1], count[2]);
}

/* Show the nanoseconds that a thousand calls of the first function take. */
static int get_call_cost(char *buf, const struct kernel_param *param)
{
	u64 start, end;

	scoped_guard(irqsave) {
		start = ktime_get_ns();
		for (int i = 0; i < CALLS; i++)
			bench_0000();
		end = ktime_get_ns();
	}
	return sysfs_emit(buf, "%llu\n", (end - start) / (CALLS / 1000));
}

static DECLARE_COMPLETION(entered);
static DECLARE_COMPLETION(released);
static struct task_struct *blocker;
static unsigned long long left_ns;
module_param(left_ns, ullong, 0444);

BENCH_FUNCTION bench_blocking(void)
{
	complete(&entered);
	wait_for_completion(&released);
	return 0;
}

/*
 * After bench_blocking(), the thread sleeps outside it without calling
 * cond_resched(). So the core has to find out by itself that it can be switched.
 */
static int blocker_fn(void *data)
{
	bench_blocking();
	WRITE_ONCE(left_ns, ktime_get_ns());
	while (!kthread_should_stop())
		schedule_timeout_idle(HZ);
	return 0;
}

static int set_block(const char *text, const struct kernel_param *param)
{
	if (text[0] == '0') {
		complete(&released);
		return 0;
	}
	if (blocker)
		kthread_stop(blocker);
	blocker = kthread_run(blocker_fn, NULL, "bench_blocker");
	if (IS_ERR(blocker))
		return PTR_ERR(xchg(&blocker, NULL));
	wait_for_completion(&entered);
	return 0;
}

module_param_call(versions, NULL, get_versions, NULL, 0444);
module_param_call(call_cost, NULL, get_call_cost, NULL, 0444);
module_param_call(block, set_block, NULL, NULL, 0200);

static void __exit target_exit(void)
{
	complete(&released);
	if (blocker)
		kthread_stop(blocker);
}
module_exit(target_exit);

MODULE_DESCRIPTION("Livepatch benchmark: the target");
MODULE_LICENSE("GPL");
