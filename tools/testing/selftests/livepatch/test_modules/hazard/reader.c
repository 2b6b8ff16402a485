// SPDX-License-Identifier: GPL-2.0
/* Calls a function of a module that is being removed, in the ways that are waited for. */
#include <linux/async.h>
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/kthread.h>

#include "hazard.h"

/* Long enough for the loader to get from the exit function to the unpatching. */
#define STAY_MS 1000

static DECLARE_COMPLETION(inside);

static void stay_inside(struct klpt_call *unused)
{
	complete(&inside);
	mdelay(STAY_MS);
}

static void sleep_inside(struct klpt_call *unused)
{
	complete(&inside);
	msleep(STAY_MS);
}

static int rcu_reader(void *func)
{
	rcu_read_lock();
	klpt_enter(func, stay_inside);
	rcu_read_unlock();
	return 0;
}

static void yield_inside(struct klpt_call *unused)
{
	unsigned long end = jiffies + msecs_to_jiffies(STAY_MS);

	complete(&inside);
	while (time_before(jiffies, end))
		cond_resched();
}

static int plain_caller(void *func)
{
	return klpt_enter(func, yield_inside);
}

static void async_caller(void *func, async_cookie_t cookie)
{
	klpt_enter(func, sleep_inside);
}

/* Start a caller of @func, of the @kind "rcu", "async" or "plain". Return once it is inside. */
void klpt_start_caller(klpt_func_t *func, const char *kind)
{
	int (*thread)(void *func) = strcmp(kind, "rcu") ? plain_caller : rcu_reader;

	if (!strcmp(kind, "async"))
		async_schedule(async_caller, func);
	else if (IS_ERR(kthread_run_on_cpu(thread, func, 1, "klpt_reader/%u")))
		return;
	wait_for_completion(&inside);
}
EXPORT_SYMBOL_GPL(klpt_start_caller);
