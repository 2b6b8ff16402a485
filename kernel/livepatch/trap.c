// SPDX-License-Identifier: GPL-2.0
/*
 * Each architecture's klp_walk_fault(). Where a call leaves its return address in a register,
 * arch_stack_walk() can miss the function that trapped, or its caller.
 */

#include <linux/sched/task_stack.h>
#include <linux/uaccess.h>

#ifdef CONFIG_S390
#include <asm/unwind.h>
#endif

#include "arch.h"
#include "trap.h"

#if defined(CONFIG_PPC)

void __no_sanitize_address klp_walk_fault(stack_trace_consume_fn visit, void *cookie,
					  struct pt_regs *regs)
{
	/* A warning is a trap, and arch_stack_walk() skips the function that took one. */
	unsigned long sp = regs ? regs->gpr[1] : current_stack_frame(), addr;

	while (validate_sp(sp, current) && !(regs && user_mode(regs))) {
		unsigned long *frame = (unsigned long *)sp;

		/* Such a function need have no frame, nor have saved its return address. */
		if (regs ? !visit(cookie, regs->nip) || !visit(cookie, regs->link) :
			   !visit(cookie, frame[STACK_FRAME_LR_SAVE]))
			return;
		regs = NULL;
		if (validate_sp_size(sp, current, STACK_INT_FRAME_SIZE) &&
		    frame[STACK_INT_FRAME_MARKER_LONGS] == STACK_FRAME_REGS_MARKER)
			regs = (struct pt_regs *)(sp + STACK_INT_FRAME_REGS);
		sp = frame[0];
	}
	for (unsigned int i = 0; (addr = klp_hidden_return(current, i)); i++) {
		if (!visit(cookie, addr))
			return;
	}
}

#elif defined(CONFIG_ARM64)

/* The registers of the innermost exception that the current stack shows, or NULL. */
static struct pt_regs *klp_trap_regs(void)
{
	struct frame_record_meta *at = __builtin_frame_address(0), meta;

	/* The limit is for a stack that is corrupt. */
	for (unsigned int left = THREAD_SIZE / sizeof(meta.record); left; left--) {
		if (get_kernel_nofault(meta, at))
			break;
		if (!meta.record.fp && !meta.record.lr && meta.type == FRAME_META_TYPE_PT_REGS)
			return container_of(at, struct pt_regs, stackframe);
		at = (struct frame_record_meta *)meta.record.fp;
	}
	return NULL;
}

void __no_sanitize_address klp_walk_fault(stack_trace_consume_fn visit, void *cookie,
					  struct pt_regs *regs)
{
	/* If a leaf has trapped, only the link register shows its caller. */
	struct pt_regs *trap = regs ?: klp_trap_regs();

	if (!trap || (visit(cookie, trap->pc) &&
		      visit(cookie, ptrauth_strip_kernel_insn_pac(trap->regs[30]))))
		arch_stack_walk(visit, cookie, current, regs);
}

#elif defined(CONFIG_S390)

void klp_walk_fault(stack_trace_consume_fn visit, void *cookie, struct pt_regs *regs)
{
	struct unwind_state state;

	/* Unlike arch_stack_walk(), this goes on after a call of a bad address. */
	unwind_for_each_frame(&state, current, regs, 0) {
		struct pt_regs *trap = unwind_get_entry_regs(&state);

		if (!visit(cookie, state.ip) || (trap && !visit(cookie, trap->gprs[14])))
			return;
	}
}

#else

void klp_walk_fault(stack_trace_consume_fn visit, void *cookie, struct pt_regs *regs)
{
	arch_stack_walk(visit, cookie, current, regs);
}

#endif
