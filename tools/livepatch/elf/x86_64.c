// SPDX-License-Identifier: GPL-2.0
/* How to read x86-64 code. Instruction boundaries are unknown, so any byte may be an opcode. */
#include "elf/machine.h"

static uint8_t byte_at(struct code code, uint64_t at)
{
	return at < code.size ? code.bytes[at] : 0;
}

static bool follows_branch(struct code code, uint64_t operand)
{
	uint8_t opcode = byte_at(code, operand - 1);

	return opcode == 0xe8 || opcode == 0xe9 ||
	       ((opcode & 0xf0) == 0x80 && byte_at(code, operand - 2) == 0x0f);
}

static bool is_relative(const Elf64_Rela *rela)
{
	return ELF64_R_TYPE(rela->r_info) == R_X86_64_PC32 ||
	       ELF64_R_TYPE(rela->r_info) == R_X86_64_PLT32;
}

static bool is_branch(struct code code, const Elf64_Rela *rela)
{
	return is_relative(rela) && follows_branch(code, rela->r_offset);
}

/* A %rip-relative operand counts from the end of the instruction, after any immediate. */
static int bias(struct code code, const Elf64_Rela *rela)
{
	uint8_t opcode = is_branch(code, rela) ? 0 : byte_at(code, rela->r_offset - 2);

	return is_relative(rela) ? 4 + (opcode == 0xc7 ? 4 : opcode == 0xc6) : 0;
}

/* @at is the last byte of the opcode, and the result is relative to that byte. */
static int64_t branch_at(struct code code, uint64_t at)
{
	int32_t distance = follows_branch(code, at + 1) ?
			   code_number(&machine_x86_64, code, at + 1, 4) : 0;

	return distance ? (int64_t)distance + 5 : 0;
}

const struct machine machine_x86_64 = {
	.name = "x86-64",
	.id = EM_X86_64,
	.alternative = { 14, 12, 13 },
	.is_branch = is_branch,
	.bias = bias,
	.branch_at = branch_at,
};
