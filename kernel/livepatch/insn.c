// SPDX-License-Identifier: GPL-2.0
/*
 * The little that the core reads from machine code. "Cannot tell" is always a
 * valid answer, and it is the only one on other architectures than x86-64.
 */

#include <linux/uaccess.h>
#include <linux/unaligned.h>

#include "internal.h"

#ifdef CONFIG_X86_64
#include <asm/text-patching.h>

/* The function that the instruction before @return_addr calls directly, or 0. */
unsigned long klp_call_target(unsigned long return_addr)
{
	union text_poke_insn call;
	unsigned long target;

	if (copy_from_kernel_nofault(&call, (void *)return_addr - CALL_INSN_SIZE, CALL_INSN_SIZE) ||
	    call.opcode != CALL_INSN_OPCODE)
		return 0;
	target = return_addr + call.disp;

	/* Call depth tracking aims calls at the padding in front of a function. */
	if (cpu_feature_enabled(X86_FEATURE_CALL_DEPTH))
		target = ALIGN(target, CONFIG_FUNCTION_ALIGNMENT);
	return target;
}

/*
 * Whether @code seems to branch into @to. Any four bytes count as an offset:
 * for them to hit by chance is rare enough, and saves decoding live text.
 */
bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to)
{
	for (unsigned long next = code->first + sizeof(s32); next <= code->last; next++) {
		unsigned long target = next + (s32)get_unaligned_le32((void *)next - sizeof(s32));

		if (target > to->first && target < to->last)
			return true;
	}
	return false;
}

#else

unsigned long klp_call_target(unsigned long return_addr)
{
	return 0;
}

bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to)
{
	return false;
}

#endif
