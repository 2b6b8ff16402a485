/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Write a runtime constant into copied code, which is already read-only. The kernel's
 * <asm/runtime-const.h> defines the placeholder instructions, but modules cannot use it.
 */
#ifndef KLPCTL_POKE_H
#define KLPCTL_POKE_H

#include "skeleton.h"

#ifdef CONFIG_X86_64

void *kernel_poke(void *addr, const void *bytes, size_t len) OF_VMLINUX(text_poke_copy);

static int __init write_constant(const struct klpctl_constant *c)
{
	return kernel_poke(c->where, c->value, c->size) ? 0 : -EFAULT;
}

#else /* arm64 */

int kernel_poke(void *addr, u32 insn) OF_VMLINUX(aarch64_insn_patch_text_nosync);

static int __init set_field(u32 *insn, u32 field, u32 value)
{
	return kernel_poke(insn, (*insn & ~field) | (value << __ffs(field) & field));
}

static int __init write_constant(const struct klpctl_constant *c)
{
	u32 *insn = c->where;
	int err = 0;

	/*
	 * The placeholder is an lsr for a shift, a ubfx for a mask, or else a movz and three movk.
	 */
	if (c->size == KLPCTL_SHIFT)
		return set_field(insn, GENMASK(21, 16), *(const u8 *)c->value);
	if (c->size == KLPCTL_MASK)
		return set_field(insn, GENMASK(15, 10), __fls(*(const u32 *)c->value));
	for (int i = 0; i < 4 && !err; i++)
		err = set_field(insn + i, GENMASK(20, 5), *(const u64 *)c->value >> 16 * i);
	return err;
}

#endif
#endif
