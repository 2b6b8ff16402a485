/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Write a runtime constant or a variable's address into copied code, which is already read-only.
 * The kernel's <asm/runtime-const.h> defines the placeholder instructions for the constants, but
 * modules cannot use it.
 *
 * relocated() returns the word that a use of a variable must hold if the variable is at @address.
 */
#ifndef KLPCTL_POKE_H
#define KLPCTL_POKE_H

#include <linux/elf.h>

#include "skeleton.h"

#ifdef CONFIG_X86_64

void *kernel_poke(void *addr, const void *bytes, size_t len) OF_VMLINUX(text_poke_copy);

static int __init write_constant(const struct klpctl_constant *c)
{
	return kernel_poke(c->where, c->value, c->size) ? 0 : -EFAULT;
}

static int write_word(void *where, u64 word, size_t size)
{
	return kernel_poke(where, &word, size) ? 0 : -EFAULT;
}

static u64 relocated(const struct klpctl_use *use, void *address)
{
	u64 value = (u64)address + use->addend;

	if (use->type == R_X86_64_PC32 || use->type == R_X86_64_PLT32 || use->type == R_X86_64_PC64)
		return value - (u64)use->where;
	return value;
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

static int write_word(void *where, u64 word, size_t size)
{
	return kernel_poke(where, word) ?: size == 8 ? kernel_poke(where + 4, word >> 32) : 0;
}

/* Return the instruction at @use with the page offset of @value, in units of 1 << @shift. */
static u32 with_page_offset(const struct klpctl_use *use, u64 value, int shift)
{
	return (*(u32 *)use->where & ~GENMASK(21, 10)) | (value & 0xfff) >> shift << 10;
}

static u64 relocated(const struct klpctl_use *use, void *address)
{
	u64 value = (u64)address + use->addend, pages = (value >> 12) - ((u64)use->where >> 12);

	switch (use->type) {
	case R_AARCH64_ADR_PREL_PG_HI21:
		/* An adrp, to the same register. */
		return 0x90000000 | (pages & 3) << 29 | (pages >> 2 & 0x7ffff) << 5 |
		       (*(u32 *)use->where & 0x1f);
	case R_AARCH64_ADD_ABS_LO12_NC:
	case R_AARCH64_LDST8_ABS_LO12_NC:
		return with_page_offset(use, value, 0);
	case R_AARCH64_LDST16_ABS_LO12_NC:
		return with_page_offset(use, value, 1);
	case R_AARCH64_LDST32_ABS_LO12_NC:
		return with_page_offset(use, value, 2);
	case R_AARCH64_LDST64_ABS_LO12_NC:
		return with_page_offset(use, value, 3);
	case R_AARCH64_LDST128_ABS_LO12_NC:
		return with_page_offset(use, value, 4);
	case R_AARCH64_PREL32:
	case R_AARCH64_PREL64:
		return value - (u64)use->where;
	default:
		return value;
	}
}

#endif
#endif
