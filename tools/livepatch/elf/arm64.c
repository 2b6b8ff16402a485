// SPDX-License-Identifier: GPL-2.0
/* How to read the code and the tables of a little-endian arm64 module. */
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

/* Decodes b and bl. */
static int64_t branch_at(struct code code, uint64_t at)
{
	uint32_t insn = instruction_at(code, at);

	return (insn & 0x7c000000) == 0x14000000 ? sign_extend(insn, 26) * 4 : 0;
}

/* Find a store at an offset from a section anchor, which no relocation shows; see anchors.h. */
static bool access_at(struct code code, uint64_t at, struct access *access)
{
	uint32_t insn = instruction_at(code, at), base = insn >> 5 & 31, scale = insn >> 30;

	/* Decodes str, stur, stp and add, and the pre-indexed forms of str and stp. */
	if ((insn & 0x3fc00000) == 0x39000000)
		*access = (struct access){ (insn >> 10 & 0xfff) << scale, 1U << scale };
	else if ((insn & 0x3fe00c00) == 0x38000000 || (insn & 0x3fe00c00) == 0x38000c00)
		*access = (struct access){ sign_extend(insn >> 12, 9), 1U << scale };
	else if ((insn & 0xff400000) == 0xa9000000)
		*access = (struct access){ sign_extend(insn >> 15, 7) * 8, 16 };
	else if ((insn & 0xffc00000) == 0x91000000)
		*access = (struct access){ insn >> 10 & 0xfff };
	else
		return false;
	return base != FRAME_POINTER && base != STACK_POINTER;
}

static bool needs_got(const Elf64_Rela *rela)
{
	uint32_t type = ELF64_R_TYPE(rela->r_info);

	return type >= R_AARCH64_MOVW_GOTOFF_G0 && type <= R_AARCH64_LD64_GOTPAGE_LO15;
}

const struct machine machine_arm64 = {
	.name = "arm64",
	.id = EM_AARCH64,
	.magic = (const char * const []){ "aarch64", NULL },
	.ftrace_sites = "__patchable_function_entries",
	/* A listed ftrace site may start two instructions before its function. */
	.site_lead = 8,
	.alternative = { .size = 12, .length_at = 10, .new_length_at = 11 },
	.is_branch = is_branch,
	.branch_at = branch_at,
	.access_at = access_at,
	.needs_got = needs_got,
};
