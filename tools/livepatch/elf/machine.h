/* SPDX-License-Identifier: GPL-2.0 */
/* The architecture-specific knowledge that is needed to read and link a module. */
#ifndef KLPCTL_ELF_MACHINE_H
#define KLPCTL_ELF_MACHINE_H

#include <elf.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The bytes of a section of code. */
struct code {
	const uint8_t *bytes;
	uint64_t size;
};

/*
 * The layout of the kernel's struct alt_instr. Its first two members are relocated: they point to
 * the original instruction and to its replacement.
 */
struct alternative_format {
	size_t size, length_at, new_length_at;
};

#define ALT_REPLACEMENT_AT 4

/*
 * A store of @size bytes at @distance from a base register. If @size is 0, the instruction only
 * computes that address.
 */
struct access {
	int64_t distance;
	unsigned int size;
};

struct machine {
	const char *name;
	uint16_t id;		/* e_machine */
	bool big_endian;
	const char * const *magic;	/* the words that it may add to a module's vermagic */
	const char *toc;	/* ppc64's table of contents, through which code reaches data */
	/* The section that lists ftrace sites, if not __mcount_loc. */
	const char *ftrace_sites;
	unsigned int site_lead;	/* how many bytes before its function a listed site may start */
	struct alternative_format alternative;	/* all zero if the layout is not known */

	/* True if @rela is the operand of a call or a jump. */
	bool (*is_branch)(struct code code, const Elf64_Rela *rela);
	/* Return what to add to the symbol and addend of @rela to get its target. May be NULL. */
	int (*bias)(struct code code, const Elf64_Rela *rela);
	/* If the bytes at @at look like a call or a long jump, return its displacement; else 0. */
	int64_t (*branch_at)(struct code code, uint64_t at);
	/*
	 * True if the bytes at @at look like an access through a register other than the stack or
	 * frame pointer. NULL on architectures whose code has a relocation for every access to a
	 * variable.
	 */
	bool (*access_at)(struct code code, uint64_t at, struct access *access);
	/* True if @rela needs a GOT. NULL if the kernel gives modules a GOT, or none is used. */
	bool (*needs_got)(const Elf64_Rela *rela);
};

extern const struct machine machine_x86_64, machine_arm64, machine_ppc64le, machine_s390x;

#define MACHINE_NAMES "x86-64, arm64, ppc64le or s390x"

/* Return the machine of the ELF header at @header, or NULL if it is not supported. */
const struct machine *machine_of(const char *header);
/* Return the machine that this program runs on, or NULL if it is not supported. */
const struct machine *native_machine(void);

/* Read or write an integer of @size bytes in the machine's byte order. */
uint64_t machine_number(const struct machine *machine, const void *bytes, size_t size);
void machine_set_number(const struct machine *machine, void *bytes, size_t size, uint64_t value);
/* Read an integer at offset @at of @code. Returns 0 if that is out of bounds. */
uint64_t code_number(const struct machine *machine, struct code code, uint64_t at, size_t size);

/* Sign-extend the low @bits of @value. */
static inline int64_t sign_extend(uint64_t value, unsigned int bits)
{
	return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

#endif
