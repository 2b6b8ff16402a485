// SPDX-License-Identifier: GPL-2.0
/* arm64, little-endian. */
#include "elf/machine.h"

#define FRAME_POINTER	29
#define STACK_POINTER	31

static uint32_t instruction_at(struct code code, uint64_t at)
{
	return at % 4 ? 0 : code_number(&machine_arm64, code, at, 4);
}

static bool is_branch(struct code code, const Elf64_Rela *rela)
{
	uint32_t type = ELF64_R_TYPE(rela->r_info);

	return type == R_AARCH64_CALL26 || type == R_AARCH64_JUMP26 ||
	       type == R_AARCH64_CONDBR19 || type == R_AARCH64_TSTBR14;
}

/* b and bl */
static int64_t branch_at(struct code code, uint64_t at)
{
	uint32_t insn = instruction_at(code, at);

	return (insn & 0x7c000000) == 0x14000000 ? with_sign(insn, 26) * 4 : 0;
}

static bool stores_at(struct code code, uint64_t at, int64_t distance)
{
	uint32_t insn = instruction_at(code, at), base = insn >> 5 & 31, scale = insn >> 30;

	if (base == FRAME_POINTER || base == STACK_POINTER)
		return false;
	/* str, stur and stp */
	if ((insn & 0x3fc00000) == 0x39000000)
		return (uint64_t)distance - ((insn >> 10 & 0xfff) << scale) < 1U << scale;
	if ((insn & 0x3fe00c00) == 0x38000000)
		return (uint64_t)distance - with_sign(insn >> 12, 9) < 1U << scale;
	return (insn & 0xffc00000) == 0xa9000000 &&
	       (uint64_t)distance - with_sign(insn >> 15, 7) * 8 < 16;
}

const struct machine machine_arm64 = {
	.name = "arm64",
	.id = EM_AARCH64,
	.magic = (const char * const []){ "aarch64", NULL },
	.ftrace_sites = "__patchable_function_entries",
	.site_lead = 8,
	.alternative = { 12, 10, 11 },
	.is_branch = is_branch,
	.branch_at = branch_at,
	.stores_at = stores_at,
};
