/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The architecture-specific knowledge that "klpctl build" needs in addition to struct machine. The
 * part that runs in the kernel is skeleton/poke.h. ORC and IBT are not described here, because they
 * depend on configuration options.
 */
#ifndef KLPCTL_ARCH_ARCH_H
#define KLPCTL_ARCH_ARCH_H

#include "elf/machine.h"

/* A relocation type that the builder supports. Code with any other type cannot be copied. */
struct relocation {
	uint32_t type;
	uint8_t size;		/* of the word that it modifies, in bytes */
	uint64_t field;		/* the bits of that word that it writes */
	uint64_t readable;	/* the bits of the target that the linked word reveals */
	uint8_t align;		/* alignment that the target must have; or 0 */
	bool near;		/* its range is too short to leave the module */
};

/* A directory of code that is linked separately and runs only at boot, if @option is set. */
struct boot_code {
	const char *dir, *option;
};

/* Every list ends with a zeroed element. In a pattern, "*" also matches slashes. */
struct arch {
	const struct machine *machine;
	const char *option;		/* the configuration option that selects it */
	const char *name;		/* its directory under arch/, and kbuild's ARCH */

	/* Special files and directories in the architecture's source. */
	const char * const *never_built, * const *generators;	/* path patterns */
	const struct boot_code *boot_code;
	const char * const *vdso_dirs;
	/*
	 * The object file that holds the hypervisor's own copies of some units, and the compiler
	 * flag that identifies those copies.
	 */
	const char *hypervisor, *hypervisor_flag;

	/*
	 * Assembler flags for every unit, and extra assembler and compiler flags for
	 * COMPILE_FOR_PATCH (copy_) and COMPILE_FOR_VERIFY (verify_).
	 */
	const char *as_flags, *copy_as_flags, *verify_cc_flags, *copy_cc_flags;
	/* True if the kernel's code uses section anchors to reach variables. */
	bool anchors;

	const struct relocation *relocations;
	uint32_t pointer;		/* the relocation type of a 64-bit pointer */
	unsigned int step;		/* instruction alignment, in bytes */
	const char *trap, *nop;		/* instructions of @step bytes */

	/* Recover the symbol's address plus the addend from the relocated @word at @place. */
	uint64_t (*decode)(uint32_t type, uint64_t word, uint64_t place);
	/*
	 * Return what to add to a code relocation's symbol and addend for its target. May be NULL.
	 */
	int (*bias)(uint32_t type);
	/*
	 * True if the relocation at @at of @code is a call or a jump; is_call(): if it is a call.
	 */
	bool (*is_branch)(const char *code, uint64_t at, uint32_t type);
	bool (*is_call)(const char *code, uint64_t at, uint32_t type);
	/* True if the bytes at @at of @code, which is linked at @start, may refer to @address. */
	bool (*may_refer_to)(struct code code, uint64_t start, uint64_t at, uint64_t address);

	/* The remaining members may be NULL. */

	/*
	 * If the kernel's build turned the instruction @ours into the nop @theirs, return its
	 * length; else 0.
	 */
	unsigned int (*nop_edit_length)(const char *ours, const char *theirs, uint64_t room);
	/* If the linker replaced @ours with a jump to a veneer, return its displacement; else 0. */
	int64_t (*veneer_distance)(const char *ours, const char *theirs);
	/*
	 * For architectures whose assembler resolves references within a section: return the
	 * relocation type that @instruction would need if its target were in another section; or 0.
	 */
	uint32_t (*implicit_type)(const char *instruction);
	/*
	 * For architectures whose kernels make tail calls: true if the bytes at @at of @code may be
	 * a jump to its offset @to with no relocation, or may compute an address on the stack.
	 */
	bool (*may_jump_to)(struct code code, uint64_t at, uint64_t to);
	bool (*may_take_stack_address)(struct code code, uint64_t at);
	/*
	 * Return assembly that goes to @target if the static key at @key is enabled, or with
	 * @inverted if it is disabled. It may clobber only what every inline assembly clobbers.
	 */
	char *(*test_key)(const char *key, bool inverted, const char *target);
	/* True if the alternative has a callback that generates its replacement code. */
	bool (*has_callback)(const char *alternative);
	/* Return the offset in a function at which the call to __fentry__ has its operand. */
	uint64_t (*fentry_at)(const char *code);
};

extern const struct arch arch_x86_64, arch_arm64;

/* Return the description of the relocation @type, or NULL if the builder does not support it. */
static inline const struct relocation *relocation_of(const struct arch *arch, uint32_t type)
{
	const struct relocation *relocation = arch->relocations;

	while (relocation->size && relocation->type != type)
		relocation++;
	return relocation->size ? relocation : NULL;
}

#define LIST(...) ((const char * const []){ __VA_ARGS__, NULL })

#endif
