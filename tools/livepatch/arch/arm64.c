// SPDX-License-Identifier: GPL-2.0
/*
 * The builder's support for arm64.
 *
 * An address takes two instructions: adrp for the page, and an add, load or store for the rest. The
 * replacement code of alternatives follows the functions in the same section. The assembler
 * resolves branches between the two, and loads from literal pools, so those have no relocations.
 */
#include "arch/arch.h"
#include "base/text.h"

#define ALL		UINT64_MAX
#define IN_PAGE		0xfffULL
#define ADRP_BIT	0x80000000

/* The bits of an instruction that hold its operand. */
#define IMM_ADR		0x60ffffe0
#define IMM_12		0x003ffc00
#define IMM_14		0x0007ffe0
#define IMM_16		0x001fffe0
#define IMM_19		0x00ffffe0
#define IMM_26		0x03ffffff

/* How many bytes on each side of an adrp are searched for the add that completes the address. */
#define ADD_SEARCH_BYTES	65536

static const struct relocation relocations[] = {
	{ R_AARCH64_ABS64, 8, ALL, ALL },
	{ R_AARCH64_PREL64, 8, ALL, ALL },
	{ R_AARCH64_PREL32, 4, UINT32_MAX, ALL },
	/* The module loader adds a veneer for these two if the target is out of range. */
	{ R_AARCH64_CALL26, 4, IMM_26, ALL },
	{ R_AARCH64_JUMP26, 4, IMM_26, ALL },
	{ R_AARCH64_CONDBR19, 4, IMM_19, ALL, .near = true },
	{ R_AARCH64_TSTBR14, 4, IMM_14, ALL, .near = true },
	{ R_AARCH64_LD_PREL_LO19, 4, IMM_19, ALL, .near = true },
	{ R_AARCH64_ADR_PREL_LO21, 4, IMM_ADR, ALL, .near = true },
	/* The linker may turn an adrp into an adr, to avoid Cortex-A53 erratum 843419. */
	{ R_AARCH64_ADR_PREL_PG_HI21, 4, IMM_ADR | ADRP_BIT, ~IN_PAGE },
	{ R_AARCH64_ADD_ABS_LO12_NC, 4, IMM_12, IN_PAGE },
	{ R_AARCH64_LDST8_ABS_LO12_NC, 4, IMM_12, IN_PAGE },
	{ R_AARCH64_LDST16_ABS_LO12_NC, 4, IMM_12, IN_PAGE, 2 },
	{ R_AARCH64_LDST32_ABS_LO12_NC, 4, IMM_12, IN_PAGE, 4 },
	{ R_AARCH64_LDST64_ABS_LO12_NC, 4, IMM_12, IN_PAGE, 8 },
	{ R_AARCH64_LDST128_ABS_LO12_NC, 4, IMM_12, IN_PAGE, 16 },
	/* GCC uses these for the address of a weak symbol. The module loader supports neither. */
	{ R_AARCH64_ADR_GOT_PAGE, 4, IMM_ADR | ADRP_BIT, .near = true },
	{ R_AARCH64_LD64_GOT_LO12_NC, 4, IMM_12, .near = true },
	{}
};

static uint32_t instruction_of(const char *bytes)
{
	return machine_number(&machine_arm64, bytes, 4);
}

static uint64_t decode(uint32_t type, uint64_t word, uint64_t place)
{
	uint64_t adr = sign_extend((word >> 5 & 0x7ffff) << 2 | (word >> 29 & 3), 21);

	switch (type) {
	case R_AARCH64_ABS64:
		return word;
	case R_AARCH64_PREL64:
		return place + word;
	case R_AARCH64_PREL32:
		return place + sign_extend(word, 32);
	case R_AARCH64_CALL26:
	case R_AARCH64_JUMP26:
		return place + sign_extend(word, 26) * 4;
	case R_AARCH64_CONDBR19:
	case R_AARCH64_LD_PREL_LO19:
		return place + sign_extend(word >> 5, 19) * 4;
	case R_AARCH64_TSTBR14:
		return place + sign_extend(word >> 5, 14) * 4;
	case R_AARCH64_ADR_PREL_LO21:
	case R_AARCH64_ADR_PREL_PG_HI21:
		return word & ADRP_BIT ? (place & ~IN_PAGE) + (adr << 12) : place + adr;
	default:
		return (word >> 10 & IN_PAGE) * (relocation_of(&arch_arm64, type)->align ?: 1);
	}
}

static bool is_branch(const char *code, uint64_t at, uint32_t type)
{
	return machine_arm64.is_branch((struct code){}, &(Elf64_Rela){ .r_info = type });
}

static bool is_call(const char *code, uint64_t at, uint32_t type)
{
	return type == R_AARCH64_CALL26;
}

static uint32_t implicit_type(const char *instruction)
{
	uint32_t insn = instruction_of(instruction);

	if ((insn & 0x7c000000) == 0x14000000)
		return insn >> 31 ? R_AARCH64_CALL26 : R_AARCH64_JUMP26;
	/* b.cond; cbz and cbnz */
	if ((insn & 0xff000000) == 0x54000000 || (insn & 0x7e000000) == 0x34000000)
		return R_AARCH64_CONDBR19;
	if ((insn & 0x7e000000) == 0x36000000)
		return R_AARCH64_TSTBR14;
	if ((insn & 0x3b000000) == 0x18000000)
		return R_AARCH64_LD_PREL_LO19;
	return (insn & 0x9f000000) == 0x10000000 ? R_AARCH64_ADR_PREL_LO21 : 0;
}

static bool may_refer_to(struct code code, uint64_t start, uint64_t at, uint64_t address)
{
	uint32_t insn = at % 4 ? 0 : code_number(&machine_arm64, code, at, 4);
	uint32_t type = insn ? implicit_type((const char *)code.bytes + at) : 0;

	if (type && decode(type, insn, start + at) == address)
		return true;
	if ((insn & 0x1f000000) != 0x10000000 ||
	    decode(R_AARCH64_ADR_PREL_PG_HI21, insn, start + at) != (address & ~IN_PAGE))
		return false;
	for (uint64_t i = at > ADD_SEARCH_BYTES ? at - ADD_SEARCH_BYTES : 0;
	     i < at + ADD_SEARCH_BYTES; i += 4)
		if ((code_number(&machine_arm64, code, i, 4) & 0xfffffc00) ==
		    (0x91000000 | (address & IN_PAGE) << 10))
			return true;
	return false;
}

/* To avoid two Cortex-A53 errata, the linker may move a load, store or multiply to a veneer. */
static int64_t veneer_distance(const char *ours, const char *theirs)
{
	if (implicit_type(ours) || implicit_type(theirs) != R_AARCH64_JUMP26)
		return 0;
	return decode(R_AARCH64_JUMP26, instruction_of(theirs), 0);
}

/* Matches "add x, sp, #n", of which "mov x, sp" is a form, and the same from the frame pointer. */
static bool may_take_stack_address(struct code code, uint64_t at)
{
	uint32_t insn = at % 4 ? 0 : code_number(&machine_arm64, code, at, 4);
	unsigned int to = insn & 31, from = insn >> 5 & 31;

	return (insn & 0xbf800000) == 0x91000000 && (from == 31 || from == 29) && to != 31 &&
	       to != 29;
}

/* Every branch that leaves its function has been made a reference; see implicit_type(). */
static bool may_jump_to(struct code code, uint64_t at, uint64_t to)
{
	return false;
}

/* Tests ARM64_CB_BIT in the cpucap member of struct alt_instr. */
static bool has_callback(const char *alternative)
{
	return alternative[9] & 0x80;
}

const struct arch arch_arm64 = {
	.machine = &machine_arm64,
	.option = "ARM64",
	.name = "arm64",

	.never_built = LIST("arch/arm64/boot/dts/*", "arch/arm64/configs/*"),
	.generators = LIST("arch/arm64/tools/*", "arch/arm64/kernel/asm-offsets.c",
			   "arch/arm64/kernel/image*.h", "arch/arm64/kvm/hyp/hyp-constants.c"),
	.boot_code = (const struct boot_code []){
		{ "arch/arm64/boot/", "ARM64" },
		{ "arch/arm64/kernel/pi/", "ARM64" },
		{ "drivers/firmware/efi/libstub/", "EFI_STUB" },
		{}
	},
	.vdso_dirs = LIST("arch/arm64/kernel/vdso", "arch/arm64/kernel/vdso32"),
	.hypervisor = "arch/arm64/kvm/hyp/nvhe/kvm_nvhe.tmp.o",
	.hypervisor_flag = "-D__KVM_NVHE_HYPERVISOR__",

	.as_flags = "-mlittle-endian -mabi=lp64",
	.copy_as_flags = "",
	/* No -fdata-sections: it would remove the section anchors, and so change the code. */
	.verify_cc_flags = "",
	.copy_cc_flags = "-fno-section-anchors",
	.anchors = true,

	.relocations = relocations,
	.pointer = R_AARCH64_ABS64,
	.step = 4,
	/* udf #0 */
	.trap = "\0\0\0\0",
	.nop = "\x1f\x20\x03\xd5",
	.decode = decode,
	.is_branch = is_branch,
	.is_call = is_call,
	.may_refer_to = may_refer_to,
	.may_jump_to = may_jump_to,
	.may_take_stack_address = may_take_stack_address,
	.veneer_distance = veneer_distance,
	.implicit_type = implicit_type,
	.has_callback = has_callback,
};
