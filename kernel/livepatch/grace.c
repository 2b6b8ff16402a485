// SPDX-License-Identifier: GPL-2.0
/* Getting the attention of tasks that stay on their CPU, in cond_resched(). */

#include <linux/rcupdate.h>
#include <linux/workqueue.h>

#include "grace.h"
#include "host.h"
#include "lock.h"

/* A Tasks-RCU grace period takes about half of this when nothing holds it up. */
#define KLP_SLOW_GRACE_MS	300

/*
 * Turning the hook off can take longer than that, and holds a grace period up
 * meanwhile. Done at once, it would make the next transition turn it on again.
 */
#define KLP_HOOK_LINGER_MS	10000

static atomic_t klp_resched_hook_users;
/* Written by klp_resched_hook_sync() alone. */
static bool klp_resched_hook_on;

/* This rewrites thousands of call sites, so it is done late, and with no lock held. */
static void klp_resched_hook_sync(struct work_struct *work)
{
	bool on = atomic_read(&klp_resched_hook_users);

	if (on == klp_resched_hook_on)
		return;
	WRITE_ONCE(klp_resched_hook_on, on);
	klp_resched_hook_set(on);
}

static DECLARE_DELAYED_WORK(klp_resched_hook_work, klp_resched_hook_sync);

/* Have cond_resched() call __klp_sched_try_switch(), unless put within @delay_ms. */
void klp_resched_hook_get(unsigned int delay_ms)
{
	atomic_inc(&klp_resched_hook_users);
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_resched_hook_work, msecs_to_jiffies(delay_ms));
}

void klp_resched_hook_put(void)
{
	unsigned int delay_ms = READ_ONCE(klp_resched_hook_on) ? KLP_HOOK_LINGER_MS : 0;

	if (atomic_dec_and_test(&klp_resched_hook_users))
		mod_delayed_work(KLP_UNBOUND_WQ, &klp_resched_hook_work,
				 msecs_to_jiffies(delay_ms));
}

/*
 * A stack shows where a task is, but not where it is about to go: one that a
 * replacement's tail call took out of the patch may be on its way back in.
 * Tasks RCU waits until each has slept. It also waits for a thread that loops
 * on cond_resched() and never sleeps, which the hook then vouches for.
 */
void klp_wait_for_stragglers(void)
{
	lockdep_assert_not_held(&klp_mutex);

	klp_resched_hook_get(KLP_SLOW_GRACE_MS);
	synchronize_rcu_tasks();
	klp_resched_hook_put();
}
