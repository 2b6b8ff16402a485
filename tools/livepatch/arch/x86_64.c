// SPDX-License-Identifier: GPL-2.0
/* The builder's support for x86-64. */
#include <string.h>

#include "arch/arch.h"
#include "base/text.h"

#define ALL	UINT64_MAX
#define CALL	0xe8
#define JUMP	0xe9

static const struct relocation relocations[] = {
	{ R_X86_64_64, 8, ALL, ALL },
	{ R_X86_64_PC64, 8, ALL, ALL },
	{ R_X86_64_32, 4, UINT32_MAX, ALL },
	{ R_X86_64_32S, 4, UINT32_MAX, ALL },
	{ R_X86_64_PC32, 4, UINT32_MAX, ALL },
	{ R_X86_64_PLT32, 4, UINT32_MAX, ALL },
	{}
};

static bool is_relative(uint32_t type)
{
	return type == R_X86_64_PC32 || type == R_X86_64_PLT32;
}

static uint64_t decode(uint32_t type, uint64_t word, uint64_t place)
{
	if (type == R_X86_64_32S || is_relative(type))
		word = sign_extend(word, 32);
	return word + (is_relative(type) || type == R_X86_64_PC64 ? place : 0);
}

/* A relative operand counts from the next instruction, four bytes further on. */
static int bias(uint32_t type)
{
	return is_relative(type) ? 4 : 0;
}

static bool is_rip_relative(uint8_t modrm)
{
	return (modrm & 0xc7) == 0x05;
}

/* The byte before a 32-bit offset is an opcode, unless it is the ModRM byte of x(%rip). */
static bool is_branch(const char *code, uint64_t at, uint32_t type)
{
	return at && is_relative(type) && !is_rip_relative(code[at - 1]);
}

static bool is_call(const char *code, uint64_t at, uint32_t type)
{
	return (uint8_t)code[at - 1] == CALL;
}

/* Matches the operand of a call, a jump or x(%rip), or the address as a 32-bit immediate. */
static bool may_refer_to(struct code code, uint64_t start, uint64_t at, uint64_t address)
{
	uint64_t word = sign_extend(code_number(&machine_x86_64, code, at, 4), 32);
	uint8_t last = at ? code.bytes[at - 1] : 0;

	return word == address ||
	       (start + at + 4 + word == address &&
		(last == CALL || last == JUMP || is_rip_relative(last) ||
		 (at > 1 && code.bytes[at - 2] == 0x0f && (last & 0xf0) == 0x80)));
}

/* Matches jmp and jcc, with a displacement of one byte or four. */
static bool may_jump_to(struct code code, uint64_t at, uint64_t to)
{
	uint8_t opcode = code.bytes[at];
	size_t size = opcode == 0xeb || (opcode & 0xf0) == 0x70 ? 1 : 4;

	if (size == 4 && opcode != JUMP &&
	    !(at && code.bytes[at - 1] == 0x0f && (opcode & 0xf0) == 0x80))
		return false;
	return at + 1 + size <= code.size && to == at + 1 + size +
	       sign_extend(code_number(&machine_x86_64, code, at + 1, size), 8 * size);
}

/* Matches "lea x(%rsp), reg", "mov %rsp, x" and "add %rsp, x". Each has a REX.W prefix. */
static bool may_take_stack_address(struct code code, uint64_t at)
{
	const uint8_t *insn = code.bytes + at;

	if (at + 4 > code.size || (insn[0] & 0xf8) != 0x48)
		return false;
	if (insn[1] == 0x8d)
		return !(insn[0] & 1) && (insn[2] & 7) == 4 && (insn[3] & 7) == 4;
	return (insn[1] == 0x89 || insn[1] == 0x01) && !(insn[0] & 4) && (insn[2] & 0x38) == 0x20;
}

/* A key starts with its count. GCC assumes that all inline assembly changes the flags. */
static char *test_key(const char *key, bool inverted, const char *target)
{
	return format("cmpl $0, %s(%%rip); %s %s", key, inverted ? "je" : "jne", target);
}

/* objtool turns the jump of a static key into a nop, and may do so with the call to __fentry__. */
static unsigned int nop_edit_length(const char *ours, const char *theirs, uint64_t room)
{
	if (room >= 2 && *ours == '\xeb' && !memcmp(theirs, "\x66\x90", 2))
		return 2;
	if (room >= 5 && ((uint8_t)*ours == CALL || (uint8_t)*ours == JUMP) &&
	    !memcmp(theirs, "\x0f\x1f\x44\x00\x00", 5))
		return 5;
	return 0;
}

/* The call is the first instruction, or the second if the function starts with endbr. */
static uint64_t fentry_at(const char *code)
{
	return memcmp(code, "\xf3\x0f\x1e\xfa", 4) ? 1 : 5;
}

const struct arch arch_x86_64 = {
	.machine = &machine_x86_64,
	.option = "X86_64",
	.name = "x86",

	.never_built = LIST("arch/x86/um/*", "arch/x86/configs/*"),
	.generators = LIST("arch/x86/tools/*", "arch/x86/entry/syscalls/*",
			   "arch/x86/kernel/asm-offsets.c", "arch/x86/kernel/asm-offsets_64.c",
			   "arch/x86/entry/vdso/vdso2c.h"),
	.boot_code = (const struct boot_code []){
		{ "arch/x86/boot/", "X86" },
		{ "arch/x86/realmode/rm/", "X86" },
		{ "arch/x86/purgatory/", "KEXEC_FILE" },
		{ "drivers/firmware/efi/libstub/", "EFI_STUB" },
		{}
	},
	.vdso_dirs = LIST("arch/x86/entry/vdso", "arch/x86/entry/vdso/vdso32",
			  "arch/x86/entry/vdso/vdso64"),

	.as_flags = "-m64",
	/* Without this, a jump to a function in the same section gets no relocation. */
	.copy_as_flags = "-Wa,-mshared",
	.verify_cc_flags = "-fdata-sections",
	.copy_cc_flags = "",

	.relocations = relocations,
	.pointer = R_X86_64_64,
	.step = 1,
	.trap = "\xcc",
	.nop = "\x90",
	.decode = decode,
	.bias = bias,
	.is_branch = is_branch,
	.is_call = is_call,
	.may_refer_to = may_refer_to,
	.may_jump_to = may_jump_to,
	.may_take_stack_address = may_take_stack_address,
	.test_key = test_key,
	.nop_edit_length = nop_edit_length,
	.fentry_at = fentry_at,
};
