// SPDX-License-Identifier: GPL-2.0
/* What differs between versions of the host. */

#include <linux/kthread.h>

#include "host.h"

/* Nothing public says which function another task's work item runs. */
#include "../workqueue_internal.h"

/* Elsewhere, and on later hosts, cond_resched() tests the key. */
#define KLP_RESCHED_IS_STATIC_CALL \
	(LINUX_VERSION_MAJOR == 6 && IS_ENABLED(CONFIG_PREEMPT_DYNAMIC) && \
	 IS_ENABLED(CONFIG_HAVE_PREEMPT_DYNAMIC_CALL))

DEFINE_STATIC_KEY_FALSE(klp_sched_try_switch_key);
EXPORT_SYMBOL(klp_sched_try_switch_key);

/* The thread function or the work item that @task, which is held, runs; or 0. */
unsigned long klp_task_function(struct task_struct *task)
{
	if (task->flags & PF_WQ_WORKER)
		return (unsigned long)((struct worker *)kthread_data(task))->current_func;
	return (unsigned long)kthread_func(task);
}

/* The module called @name, if it has come and not gone. It stays while klp_mutex is held. */
struct module *klp_module_by_name(const char *name)
{
	struct module *mod;

	lockdep_assert_held(&klp_mutex);

	/* find_module() wants preemption off in 6.12, and RCU in later hosts. */
	rcu_read_lock();
	preempt_disable();
	mod = find_module(name);
	if (mod && !mod->klp_alive)
		mod = NULL;
	preempt_enable();
	rcu_read_unlock();
	return mod;
}

/* Have cond_resched() call __klp_sched_try_switch(), or stop. Callers serialize. */
void klp_resched_hook_set(bool on)
{
#if KLP_RESCHED_IS_STATIC_CALL
	if (on)
		sched_dynamic_klp_enable();
	else
		sched_dynamic_klp_disable();
#else
	if (on)
		static_branch_enable(&klp_sched_try_switch_key);
	else
		static_branch_disable(&klp_sched_try_switch_key);
#endif
}
