/* SPDX-License-Identifier: GPL-2.0 */
/* The part of livepatch that <linux/sched.h> needs. A change here rebuilds everything. */
#ifndef _LINUX_LIVEPATCH_SCHED_H_
#define _LINUX_LIVEPATCH_SCHED_H_

#include <linux/jump_label.h>
#include <linux/static_call_types.h>
#include <linux/types.h>

struct task_struct;

#ifdef CONFIG_LIVEPATCH

/**
 * struct klp_task - a task's place in live patching
 * @view: which of a site's two targets the task runs. Written by whoever
 *	takes @pending from 1 to 0.
 * @forced: the task was switched unchecked, and has not been seen outside
 *	patch code since
 * @listed: @holdout is in use; klp_mutex
 * @pending: 1 while the task has yet to switch
 * @exit_cpu: whose list @exiting is on
 * @entry_tried: the calls at whose entry the task checked its own stack
 *	during @entry_jiffy, one bit for each hash value. Only the task uses it.
 * @entry_jiffy: see @entry_tried
 * @holdout: on the list of holdouts, which then has a reference; klp_mutex
 * @exiting: on a per-CPU list of tasks late in do_exit(); that list's lock
 */
struct klp_task {
	u8 view;
	bool forced;
	bool listed;
	atomic_t pending;
	int exit_cpu;
	u32 entry_tried;
	u32 entry_jiffy;
	struct list_head holdout;
	struct hlist_node exiting;
};

void klp_task_exiting(void);
void klp_task_dead(struct task_struct *task);
void __klp_sched_try_switch(void);

DECLARE_STATIC_KEY_FALSE(klp_sched_try_switch_key);

/* Kernels whose cond_resched() is a static call retarget that instead. */
static __always_inline void klp_sched_try_switch(void)
{
	if (static_branch_unlikely(&klp_sched_try_switch_key))
		__klp_sched_try_switch();
}

#else /* !CONFIG_LIVEPATCH */

static inline void klp_task_exiting(void) { }
static inline void klp_task_dead(struct task_struct *task) { }
static inline void __klp_sched_try_switch(void) { }
static inline void klp_sched_try_switch(void) { }

#endif /* CONFIG_LIVEPATCH */

#endif /* _LINUX_LIVEPATCH_SCHED_H_ */
