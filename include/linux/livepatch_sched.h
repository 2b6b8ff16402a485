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
 * struct klp_call - one call of a function, as a stack shows it
 * @from: where it returns to, or 0 if that is not known
 * @path: a hash of the frames beyond that
 */
struct klp_call {
	unsigned long from, path;
};

/**
 * struct klp_task - a task's place in live patching
 * @view: which of a site's two targets the task runs. Written by whoever
 *	takes @pending from 1 to 0.
 * @listed: @holdout is in use; klp_mutex
 * @suspected: @suspect is in use; klp_search_mutex
 * @pending: 1 while the task has yet to switch
 * @forced: the number of the last force that switched the task unchecked, or 0
 *	if it has left the kernel since
 * @exit_cpu: whose list @exiting is on
 * @entry_tried: the calls at whose entry the task checked its own stack
 *	during @entry_jiffy, one bit for each hash value. Only the task uses it.
 * @entry_jiffy: see @entry_tried
 * @slept_in: while @pending, its last call of a function that changes, if it was
 *	seen asleep in that. Others write it only while it is held off the CPU.
 * @holdout: on the list of holdouts, which then has a reference; klp_mutex
 * @suspect: on the list of a search of a module, likewise; klp_search_mutex
 * @exiting: on a per-CPU list of tasks late in do_exit(); that list's lock
 */
struct klp_task {
	u8 view;
	bool listed;
	bool suspected;
	atomic_t pending;
	u32 forced;
	int exit_cpu;
	u32 entry_tried;
	u32 entry_jiffy;
	struct klp_call slept_in;
	struct list_head holdout;
	struct list_head suspect;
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
