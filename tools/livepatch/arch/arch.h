/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the builder must know of an architecture, beyond what a link does. The skeleton's
 * side is skeleton/poke.h. ORC and IBT are not here: they go by the kernel's options.
 */
#ifndef KLPCTL_ARCH_ARCH_H
#define KLPCTL_ARCH_ARCH_H

#include "elf/machine.h"

/* A type of relocation. A copy may have no other. */
struct relocation {
	uint32_t type;
	uint8_t size;		/* of the word that it writes to */
	uint64_t field;		/* the bits of that which are its own */
	uint64_t readable;		/* the bits of its target that can be read back from there */
	uint8_t align;		/* that the target must have; or 0 */
	bool near;		/* it cannot reach from a module to another object */
};

/* Code that the compiler makes apart from the kernel's own, and that runs only at boot. */
struct boot_code {
	const char *dir, *option;
};

/* Each list ends with a zeroed element. In a pattern, a "*" matches slashes too. */
struct arch {
	const struct machine *machine;
	const char *option;		/* that its kernels have */
	const char *name;		/* its directory, and kbuild's ARCH */

	/* Its part of the source. */
	const char * const *never_built, * const *generators;	/* patterns */
	const struct boot_code *boot_code;
	const char * const *vdso_dirs;
	/* The object that a hypervisor's own copies of some units are linked to, and their flag. */
	const char *hypervisor, *hypervisor_flag;

	/* Flags for the assembler; and more for it and the compiler, when they make a copy. */
	const char *as_flags, *copy_as_flags, *verify_cc_flags, *copy_cc_flags;
	/* Whether the kernel's code reaches one variable from the address of another. */
	bool anchors;

	const struct relocation *relocations;
	uint32_t pointer;		/* the type of a whole address */
	unsigned int step;		/* instructions start at multiples of it */
	const char *trap, *nop;		/* of that many bytes */

	/* The symbol plus the addend that the relocated @word at @place stands for. */
	uint64_t (*decode)(uint32_t type, uint64_t word, uint64_t place);
	/* How far past its symbol and addend a relocation of code points. May be NULL. */
	int (*bias)(uint32_t type);
	/* Whether the relocation at @at of @code is a call or a jump; and which of the two. */
	bool (*is_branch)(const char *code, uint64_t at, uint32_t type);
	bool (*is_call)(const char *code, uint64_t at, uint32_t type);
	/* Whether the bytes at @at of @code, which starts at @start, could refer to @address. */
	bool (*may_refer_to)(struct code code, uint64_t start, uint64_t at, uint64_t address);

	/* The rest may be NULL. */

	/* The length of an instruction that the kernel's build made of @ours; or 0. */
	unsigned int (*nop_edit_length)(const char *ours, const char *theirs, uint64_t room);
	/* If the linker put a jump to a veneer in the place of @ours: how far that leads; or 0. */
	int64_t (*veneer_distance)(const char *ours, const char *theirs);
	/*
	 * Where the assembler resolves references between the things of one section: the type of
	 * relocation that this instruction would need, were its target elsewhere; or 0.
	 */
	uint32_t (*implicit_type)(const char *instruction);
	/* Whether an alternative that has no code of its own names a function that makes it. */
	bool (*has_callback)(const char *alternative);
	/* Where in a function the call of __fentry__ would have its operand. */
	uint64_t (*fentry_at)(const char *code);
};

extern const struct arch arch_x86_64, arch_arm64;

/* NULL if the builder does not know it. */
static inline const struct relocation *relocation_of(const struct arch *arch, uint32_t type)
{
	const struct relocation *relocation = arch->relocations;

	while (relocation->size && relocation->type != type)
		relocation++;
	return relocation->size ? relocation : NULL;
}

#define LIST(...) ((const char * const []){ __VA_ARGS__, NULL })

#endif
