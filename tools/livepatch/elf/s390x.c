// SPDX-License-Identifier: GPL-2.0
/* How to read s390x code. Instructions are two-byte aligned; displacements count halfwords. */
#include "elf/machine.h"

#define STACK_POINTER 15

static uint64_t number_at(struct code code, uint64_t at, size_t size)
{
	return at % 2 ? 0 : code_number(&machine_s390x, code, at, size);
}

/* Matches brcl and brasl. */
static bool is_long_branch(struct code code, uint64_t at)
{
	return (number_at(code, at, 2) & 0xff0e) == 0xc004;
}

static bool is_relative(const Elf64_Rela *rela)
{
	uint32_t type = ELF64_R_TYPE(rela->r_info);

	return type == R_390_PC32DBL || type == R_390_PLT32DBL || type == R_390_GOTENT;
}

static bool is_branch(struct code code, const Elf64_Rela *rela)
{
	return is_relative(rela) && is_long_branch(code, rela->r_offset - 2);
}

/* A relative operand counts from the start of its instruction, two bytes earlier. */
static int bias(struct code code, const Elf64_Rela *rela)
{
	return is_relative(rela) ? -2 : 0;
}

static int64_t branch_at(struct code code, uint64_t at)
{
	return is_long_branch(code, at) ? sign_extend(number_at(code, at + 2, 4), 32) * 2 : 0;
}

/* Decodes stc, mvi, mvc, mvhhi and stg. */
static bool access_at(struct code code, uint64_t at, struct access *access)
{
	uint16_t head = number_at(code, at, 2), address = number_at(code, at + 2, 2);
	uint8_t opcode = head >> 8;

	access->distance = address & 0xfff;
	access->size = opcode == 0x42 || opcode == 0x92 ? 1 :
		       opcode == 0xd2 ? (head & 0xff) + 1 : head == 0xe544 ? 2 :
		       opcode == 0xe3 && number_at(code, at + 4, 2) == 0x24 ? 8 : 0;
	return access->size && address >> 12 && address >> 12 != STACK_POINTER;
}

const struct machine machine_s390x = {
	.name = "s390x",
	.id = EM_S390,
	.big_endian = true,
	.is_branch = is_branch,
	.bias = bias,
	.branch_at = branch_at,
	.access_at = access_at,
};
