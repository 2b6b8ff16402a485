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
 * struct klp_call - identifies the place on a stack from which a function was called
 * @from: where it returns to, or 0 if that is not known
 * @path: a hash of the frames beyond that
 */
struct klp_call {
	unsigned long from, path;
};

/**
 * struct klp_task - a task's livepatch state
 * @view: which of a site's two targets the task runs. Written by whoever
 *	takes @pending from 1 to 0.
 * @on_holdouts: @holdout is in use; klp_mutex
 * @on_search: @search is in use; klp_search_mutex
 * @yielded: it has called cond_resched() since @seen_epoch, with our hook on
 * @pending: 1 while the task has yet to switch
 * @forced: the number of the last force that switched the task unchecked, or 0
 *	if it has left the kernel since
 * @exit_cpu: whose list @exiting is on
 * @entry_tried: the calls at whose entry the task checked its own stack
 *	during @entry_jiffy, one bit for each hash value. Only the task uses it.
 * @entry_jiffy: see @entry_tried
 * @slept_in: while @pending, its last call of a function that changes, if it was seen to
 *	sleep or yield in that call. Others write it only while it is held off the CPU.
 * @last_run: tells whether two passes found it on a CPU with no switch between; klp_mutex
 * @clear_epoch: the last epoch in which it was known to be in no module, nor on its way into one
 * @seen_epoch: when a search took the snapshot @seen_nvcsw, with the task held off the CPU
 * @seen_nvcsw: its count of voluntary context switches at that time
 * @holdout: on the list of holdouts, which then has a reference; klp_mutex
 * @search: on the list of a search for a module's users, likewise; klp_search_mutex
 * @exiting: on a per-CPU list of tasks late in do_exit(); that list's lock
 */
struct klp_task {
	u8 view;
	bool on_holdouts;
	bool on_search;
	bool yielded;
	atomic_t pending;
	u32 forced;
	int exit_cpu;
	u32 entry_tried;
	u32 entry_jiffy;
	struct klp_call slept_in;
	unsigned long last_run;
	unsigned long clear_epoch, seen_epoch, seen_nvcsw;
	struct list_head holdout;
	struct list_head search;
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
