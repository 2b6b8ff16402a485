/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Whether a task may switch now. The hazards are set under klp_mutex; a check needs
 * that, or preemption off, and does not sleep.
 */
#ifndef _KLP_CHECK_H
#define _KLP_CHECK_H

#include "judge.h"

/**
 * struct klp_hazards - what the open transition leaves behind
 * @zone: where that code is
 * @nr_affected: how many sites are affected
 * @nr_framed: how many of them leave a replacement that has no tail calls
 * @rcu: tasks that check themselves read this with preemption off
 * @store: the ranges
 */
struct klp_hazards {
	struct klp_zone zone;
	unsigned int nr_affected, nr_framed;
	struct rcu_head rcu;
	struct klp_range store[];
};

/* @gone is as in &struct klp_trial. */
typedef void klp_safe_fn(struct task_struct *task, const char *gone);

void klp_check_against(struct klp_hazards *hazards);
bool klp_check_is_ready(void);
void klp_check_task(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result);
void klp_check_entry(unsigned long ip, const struct klp_call *slept_in, bool asked,
		     klp_safe_fn *if_safe);

#endif /* _KLP_CHECK_H */
