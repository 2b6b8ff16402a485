/* SPDX-License-Identifier: GPL-2.0 */
/* The tasks that have yet to switch. The caller holds klp_mutex, and these may sleep. */
#ifndef _KLP_HOLDOUT_H
#define _KLP_HOLDOUT_H

#include "judge.h"

unsigned int klp_holdouts_count(void);
bool klp_is_holdout(const struct task_struct *task);
void klp_holdouts_collect(void);
void klp_holdouts_dismiss(void);
void klp_holdouts_scan(unsigned int *left, bool may_preempt);
unsigned int klp_holdouts_list(bool (*fn)(const struct klp_blocker *blocker, void *data),
			       void *data, unsigned int limit);
void klp_holdouts_signal(void);
void klp_holdouts_force(u32 number);

#endif /* _KLP_HOLDOUT_H */
