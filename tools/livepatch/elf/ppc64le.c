// SPDX-License-Identifier: GPL-2.0
/* How to read the code and the tables of a little-endian 64-bit PowerPC module (ELFv2 ABI). */
#include "elf/machine.h"

#define R_REL24_NOTOC	116
#define STACK_POINTER	1
#define TOC_POINTER	2

static uint32_t instruction_at(struct code code, uint64_t at)
{
	return at % 4 ? 0 : code_number(&machine_ppc64le, code, at, 4);
}

static bool is_branch(struct code code, const Elf64_Rela *rela)
{
	uint32_t type = ELF64_R_TYPE(rela->r_info);

	return type == R_PPC64_REL24 || type == R_REL24_NOTOC || type == R_PPC64_REL14;
}

/* Decodes b and bl. */
static int64_t branch_at(struct code code, uint64_t at)
{
	uint32_t insn = instruction_at(code, at);

	return (insn & 0xfc000002) == 0x48000000 ? sign_extend(insn & ~3U, 26) : 0;
}

/* Decodes stb, sth, stw and std, their update forms, and addi. */
static bool access_at(struct code code, uint64_t at, struct access *access)
{
	uint32_t insn = instruction_at(code, at), opcode = insn >> 26, base = insn >> 16 & 31;

	access->distance = sign_extend(opcode == 62 ? insn & ~3U : insn, 16);
	access->size = opcode / 2 == 19 ? 1 : opcode / 2 == 22 ? 2 : opcode / 2 == 18 ? 4 :
		       opcode == 62 ? 8 : 0;
	/* As a base register, r0 means the constant zero. */
	return (access->size || opcode == 14) && base && base != STACK_POINTER &&
	       base != TOC_POINTER;
}

const struct machine machine_ppc64le = {
	.name = "ppc64le",
	.id = EM_PPC64,
	.magic = (const char * const []){
		"patchable-function-entry ", "mprofile-kernel ", "relocatable ", NULL
	},
	.toc = ".toc",
	.ftrace_sites = "__patchable_function_entries",
	.is_branch = is_branch,
	.branch_at = branch_at,
	.access_at = access_at,
};
