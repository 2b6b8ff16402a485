/* SPDX-License-Identifier: GPL-2.0 */
/* Architecture-specific code to find a function's ftrace site, and to call past it. */
#ifndef KLPT_ARCH_H
#define KLPT_ARCH_H

#include <linux/ftrace.h>
#include <linux/static_call.h>

#ifdef CONFIG_X86
#include <asm/ibt.h>
#endif

typedef long klpt_any_func_t(long a, long b, long c, long d, long e, long f);

/* Return the address after @func's ftrace site. A call there runs the original code. */
static inline void *klpt_past_site(void *func)
{
	u32 *site = func;

#if defined(CONFIG_X86_KERNEL_IBT)
	site += *site == gen_endbr() || *site == gen_endbr_poison();
#elif defined(CONFIG_ARM64)
	/* The site follows "mov x9, x30". */
	while (*site++ != 0xaa1e03e9)
		;
#elif defined(CONFIG_PPC)
	/* The site follows "mflr r0", and with some compilers "std r0, 16(r1)". */
	while (*site++ != 0x7c0802a6)
		;
	site += *site == 0xf8010010;
#endif
	return (void *)site + MCOUNT_INSN_SIZE;
}

/*
 * klpt_call_past(NAME, ARGUMENT...): make the static call NAME, whose target is
 * klpt_past_site() of a function in vmlinux.
 */
#if defined(CONFIG_PPC64)
/* The target expects the kernel's TOC in r2, and its return address in r0 as well as in LR. */
long klpt_enter_vmlinux(long a, long b, long c, long d, long e, long f, void *code, u64 toc);

asm(".pushsection .text\n"
"	.balign 4\n"
"	.type klpt_enter_vmlinux, @function\n"
"klpt_enter_vmlinux:\n"
"	mflr 0; std 0, 16(1); stdu 1, -32(1); std 2, 24(1)\n"
"	mr 2, 10; mtctr 9\n"
"	bcl 20, 31, 1f\n"
"1:	mflr 11; addi 0, 11, 2f - 1b\n"
"	bctrl\n"
"2:	ld 2, 24(1); addi 1, 1, 32; ld 0, 16(1); mtlr 0\n"
"	blr\n"
"	.size klpt_enter_vmlinux, . - klpt_enter_vmlinux\n"
".popsection");

#define klpt_call_past(name, ...) \
	klpt_enter_vmlinux(__VA_ARGS__, static_call_query(name), local_paca->kernel_toc)
#else
/* Under IBT only a direct call can lead into the middle of a function. */
#define klpt_call_past(name, ...) static_call(name)(__VA_ARGS__)
#endif

#endif /* KLPT_ARCH_H */
