/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that depends on the architecture. A port needs to add nothing to be safe:
 * each default errs on the safe side. No locks, no state.
 */
#ifndef _KLP_ARCH_H
#define _KLP_ARCH_H

#include <linux/ftrace.h>
#include <linux/sched.h>

#include "range.h"

/* Whether the unwinder can vouch for the stack of a task that an interrupt preempted. */
#define KLP_UNWINDS_PREEMPTED	IS_ENABLED(CONFIG_UNWINDER_ORC)

/* How far into a function its own ftrace site can be. */
#ifdef FTRACE_MCOUNT_MAX_OFFSET
#define KLP_ENTRY_REACH		FTRACE_MCOUNT_MAX_OFFSET
#else
#define KLP_ENTRY_REACH		ULONG_MAX
#endif

const char *klp_forbidden(const char *module, const char *name);
unsigned long *klp_stack_bottom(struct task_struct *task);
unsigned long klp_next_jump(struct klp_range *code);
bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to);

#endif /* _KLP_ARCH_H */
