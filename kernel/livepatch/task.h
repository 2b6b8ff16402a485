/* SPDX-License-Identifier: GPL-2.0 */
/* Each task's view, and the one that all are moving to. */
#ifndef _KLP_TASK_H
#define _KLP_TASK_H

#include <linux/irq_work.h>
#include <linux/sched.h>

/* Where holdouts may switch in the handler; see klp_check_entry(). */
enum klp_entries { KLP_NO_ENTRY, KLP_SAFE_ENTRIES, KLP_ANY_ENTRY };

/* Under klp_mutex. */
u8 klp_tasks_target(void);
void klp_tasks_aim(u8 view);
void klp_tasks_notify(struct irq_work *last_has_switched);
void klp_tasks_allow(enum klp_entries entries);
void klp_task_enlist(struct task_struct *task);
void klp_task_nudge(struct task_struct *task);
void klp_task_dismiss(struct task_struct *task);
bool klp_task_switch(struct task_struct *task, const char *route);
void klp_task_force(struct task_struct *task, u32 number);

/* With no lock. */
extern atomic_long_t klp_epoch;
unsigned long klp_next_epoch(void);
void klp_resched_hook_request(void);
int klp_tasks_pending(void);
void klp_walk_tasks(void (*fn)(struct task_struct *task, void *data), void *data);

/* With preemption off. */
void klp_task_entering(unsigned long ip);
void klp_task_try_switch(struct task_struct *task, bool at_resched);

#endif /* _KLP_TASK_H */
