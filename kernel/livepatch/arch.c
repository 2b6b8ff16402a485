// SPDX-License-Identifier: GPL-2.0
/* What differs between architectures: forbidden functions, stacks, jumps, and a fault's stack. */

#include <linux/moduleloader.h>
#include <linux/sched/task_stack.h>
#include <linux/sizes.h>
#include <linux/uaccess.h>
#include <linux/unaligned.h>

#include "arch.h"

#ifdef CONFIG_LIVEPATCH_64
#include <asm/livepatch.h>
#endif

/*
 * Tasks switch inside the first of these functions with no stack check, and an offline CPU
 * waits in the others for ever. Replacing one could leave a frame in a patch that is gone.
 */
static const char *const klp_switch_points[] = {
	"cpu_startup_entry", "exit_to_user_mode_loop", "do_notify_resume", "ret_from_fork",
	"__ret_from_fork",
};

static const char *const klp_offline_points[] = {
	"arch_cpu_idle_dead", "cpuidle_play_dead", "acpi_idle_play_dead", "play_dead",
	"native_play_dead", "hlt_play_dead", "mwait_play_dead", "resume_play_dead",
	"acpi_mp_play_dead", "sev_es_play_dead", "sev_es_ap_hlt_loop", "xen_pv_play_dead",
	"pseries_cpu_offline_self", "pmac_cpu_offline_self", "smp_85xx_cpu_offline_self",
	"pnv_cpu_offline_self", "pnv_cpu_offline", "power7_offline", "power7_idle_insn",
	"power9_idle_stop", "power10_idle_stop",
};

/* Whether @name is one of @names, or the compiler's clone of one. */
static bool klp_is_one_of(const char *name, const char *const *names, unsigned int nr)
{
	size_t len = strcspn(name, ".");

	while (nr--) {
		if (!strncmp(name, names[nr], len) && !names[nr][len])
			return true;
	}
	return false;
}

/* Why the function @name of @module, or of vmlinux if that is NULL, cannot be patched; or NULL. */
const char *klp_forbidden_reason(const char *module, const char *name)
{
	/* Of all modules, only ACPI's processor driver has such a function. */
	if (module && strcmp(module, "processor"))
		return NULL;
	if (klp_is_one_of(name, klp_switch_points, ARRAY_SIZE(klp_switch_points)))
		return "tasks switch while they are inside it";
	if (klp_is_one_of(name, klp_offline_points, ARRAY_SIZE(klp_offline_points)))
		return "an offline CPU stays inside it";
	return NULL;
}

/* The lowest word in use on the stack of a task that is off its CPU. Too low is safe. */
unsigned long *klp_stack_bottom(struct task_struct *task)
{
#if defined(CONFIG_X86)
	return (unsigned long *)task->thread.sp;
#elif defined(CONFIG_PPC) || defined(CONFIG_S390)
	return (unsigned long *)task->thread.ksp;
#elif defined(CONFIG_ARM64)
	return (unsigned long *)thread_saved_sp(task);
#else
	return task_stack_page(task);
#endif
}

/* The @nth return address that @task keeps apart from its frames, or 0 after the last. */
unsigned long klp_hidden_return(struct task_struct *task, unsigned int nth)
{
#ifdef CONFIG_LIVEPATCH_64
	return klp_real_return(task, nth);
#else
	return 0;
#endif
}

/* The word in a @slot of some stack, as an address. */
unsigned long klp_stack_word(const unsigned long *slot)
{
	unsigned long word = READ_ONCE_NOCHECK(*slot);

#ifdef CONFIG_ARM64
	/* A return address may be signed. */
	word = ptrauth_strip_kernel_insn_pac(word);
#endif
	return word;
}

/* Whether one instruction at the site @ip can jump to @target. */
bool klp_jump_reaches(unsigned long ip, unsigned long target)
{
	long distance = target - ip;

	/* With KASLR, arm64's modules may lie 2 GiB from vmlinux. */
	return !IS_ENABLED(CONFIG_ARM64) || (distance >= -SZ_128M && distance < SZ_128M);
}

/* Where a jump enters @func. This stays the same for as long as @func is loaded. */
unsigned long klp_jump_entry(unsigned long func)
{
#ifdef CONFIG_X86_KERNEL_IBT
	u32 insn = get_unaligned((u32 *)func);

	/* Only an indirect branch needs the landing pad, and no probe is ever put on one. */
	if (insn == gen_endbr() || insn == gen_endbr_poison())
		return func + ENDBR_INSN_SIZE;
#endif
	return func;
}

/* Architectures that can write a relocation over an old one need not clear it. */
void __weak clear_relocate_add(Elf_Shdr *sechdrs, const char *strtab, unsigned int symindex,
			       unsigned int relsec, struct module *me)
{
}

/*
 * True if @code seems to branch into @to. False is always a safe answer. Any four bytes count
 * as an x86 offset: a chance hit is rare enough, and that saves decoding live text.
 */
bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to)
{
	if (!IS_ENABLED(CONFIG_X86_64))
		return false;
	for (unsigned long next = code->first + sizeof(s32); next <= code->last; next++) {
		unsigned long target = next + (s32)get_unaligned_le32((void *)next - sizeof(s32));

		if (target > to->first && target < to->last)
			return true;
	}
	return false;
}

/*
 * Each architecture's klp_walk_fault(). Where a call leaves its return address in a register,
 * arch_stack_walk() can miss the function that trapped, or its caller.
 */

#ifdef CONFIG_S390
#include <asm/unwind.h>
#endif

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
