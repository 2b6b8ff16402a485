/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that depends on the version of the host, but for the series in patches/ and
 * the interface to ftrace that it adds. Nothing here takes any of the core's locks.
 */
#ifndef _KLP_HOST_H
#define _KLP_HOST_H

#include <linux/ftrace.h>
#include <linux/module.h>
#include <linux/sched.h>
#include <linux/version.h>

#include "core.h"

/* Later hosts warn of the old name, and early releases of 6.12 lack the new one. */
#if LINUX_VERSION_MAJOR == 6
#define KLP_UNBOUND_WQ	system_unbound_wq
#else
#define KLP_UNBOUND_WQ	system_dfl_wq
#endif

static inline struct klp_range klp_module_range(const struct module *mod, enum mod_mem_type type)
{
	unsigned long base = (unsigned long)mod->mem[type].base;

	return (struct klp_range){ base, base + mod->mem[type].size };
}

/* A module's symbols, less those of its init sections. */
static inline const struct mod_kallsyms *klp_module_symbols(const struct module *mod)
{
	return &mod->core_kallsyms;
}

/* Where the traced call goes on from, when the handlers return. */
static __always_inline unsigned long klp_resume_address(struct ftrace_regs *fregs)
{
	return ftrace_regs_get_instruction_pointer(fregs);
}

static __always_inline void klp_resume_at(struct ftrace_regs *fregs, unsigned long addr)
{
	ftrace_regs_set_instruction_pointer(fregs, addr);
}

/* True if @task has gone to sleep of its own accord. This is exact only while it is held. */
static inline bool klp_task_sleeps(struct task_struct *task)
{
	return !task_is_runnable(task);
}

/* True if @task, which is held, went off the CPU inside an RCU read-side critical section. */
static inline bool klp_task_in_rcu_reader(const struct task_struct *task)
{
#ifdef CONFIG_PREEMPT_RCU
	return READ_ONCE(task->rcu_read_lock_nesting);
#else
	return false;
#endif
}

unsigned long klp_task_function(struct task_struct *task);
struct module *klp_module_by_name(const char *name);
void klp_resched_hook_set(bool on);

#endif /* _KLP_HOST_H */
