/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All of the core that depends on the architecture. A port needs to add nothing here
 * to be safe: each default errs on the safe side. No locks, no state.
 */
#ifndef _KLP_ARCH_H
#define _KLP_ARCH_H

#include <linux/ftrace.h>
#include <linux/sched.h>
#include <linux/smp.h>
#include <linux/stacktrace.h>

#include "core.h"

/* Whether the unwinder can vouch for the stack of a task that an interrupt preempted. */
#define KLP_UNWINDS_PREEMPTED	IS_ENABLED(CONFIG_UNWINDER_ORC)

/* How far into a function its own ftrace site can be. */
#ifdef FTRACE_MCOUNT_MAX_OFFSET
#define KLP_ENTRY_REACH		FTRACE_MCOUNT_MAX_OFFSET
#elif defined(CONFIG_ARM64)
/* A landing pad, and the move that saves the link register. */
#define KLP_ENTRY_REACH		(2 * AARCH64_INSN_SIZE)
#elif defined(CONFIG_S390)
#define KLP_ENTRY_REACH		0
#else
#define KLP_ENTRY_REACH		ULONG_MAX
#endif

/* Whether the loader can write a relocation to data that has become read-only. */
#define KLP_RELOCATES_RODATA	(!IS_ENABLED(CONFIG_PPC) || !IS_ENABLED(CONFIG_STRICT_MODULE_RWX))

/*
 * Make every CPU run the sites as ftrace has just written them. x86 and s390 interrupt them all
 * as they write. Elsewhere a CPU may go on with an instruction that it has fetched.
 */
static inline void klp_sync_sites(void)
{
	if (!IS_ENABLED(CONFIG_X86) && !IS_ENABLED(CONFIG_S390))
		kick_all_cpus_sync();
}

const char *klp_forbidden_reason(const char *module, const char *name);
unsigned long *klp_stack_bottom(struct task_struct *task);
unsigned long klp_hidden_return(struct task_struct *task, unsigned int nth);
unsigned long klp_stack_word(const unsigned long *slot);
bool klp_jump_reaches(unsigned long ip, unsigned long target);
unsigned long klp_jump_entry(unsigned long func);
bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to);
/* Visit the current stack from @regs, or else from here, including the function that trapped. */
void klp_walk_fault(stack_trace_consume_fn visit, void *cookie, struct pt_regs *regs);

#endif /* _KLP_ARCH_H */
