// SPDX-License-Identifier: GPL-2.0
/*
 * The little that the core reads from machine code. "Cannot tell" is always a
 * valid answer, and it is the only one on other architectures than x86-64.
 */

#include <linux/unaligned.h>

#include "internal.h"

#ifdef CONFIG_X86_64
#include <asm/text-patching.h>

/* Where the next bytes of @code that look like a long jump lead, or 0. They are used up. */
unsigned long klp_next_jump(struct klp_range *code)
{
	for (u8 last = 0; code->first + JMP32_INSN_SIZE <= code->last;) {
		u8 opcode = *(u8 *)code->first++;

		if (opcode == JMP32_INSN_OPCODE || (last == 0x0f && (opcode & 0xf0) == 0x80))
			return code->first + sizeof(s32) +
			       (s32)get_unaligned_le32((void *)code->first);
		last = opcode;
	}
	return 0;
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

unsigned long klp_next_jump(struct klp_range *code)
{
	return 0;
}

bool klp_code_refers_to(const struct klp_range *code, const struct klp_range *to)
{
	return false;
}

#endif
