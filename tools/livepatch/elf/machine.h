/* SPDX-License-Identifier: GPL-2.0 */
/* All that reading and linking a module must know of its architecture. */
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

/* The kernel's struct alt_instr. It starts with relocations to the site and to the other code. */
struct alternative_format {
	size_t size, length_at, new_length_at;
};

#define ALT_REPLACEMENT_AT 4

/* A store of @size bytes at @distance past a register. With no size, that address is only made. */
struct access {
	int64_t distance;
	unsigned int size;
};

struct machine {
	const char *name;
	uint16_t id;		/* e_machine */
	bool big_endian;
	const char * const *magic;	/* the words that it may add to a version magic */
	const char *toc;	/* the section of addresses that code reaches data through */
	const char *ftrace_sites;	/* a module's table, if it is not __mcount_loc */
	unsigned int site_lead;	/* how far before its function such a site may be listed */
	struct alternative_format alternative;	/* all zero if it is not known */

	/* Whether @rela is the operand of a call or a jump. */
	bool (*is_branch)(struct code code, const Elf64_Rela *rela);
	/* How far past its symbol and addend lies the place that @rela means. May be NULL. */
	int (*bias)(struct code code, const Elf64_Rela *rela);
	/* How far bytes at @at that look like a call or a long jump lead from there; or 0. */
	int64_t (*branch_at)(struct code code, uint64_t at);
	/*
	 * Whether bytes at @at look like an access by way of a register that is not the stack's.
	 * NULL where code names each member of a variable by a relocation.
	 */
	bool (*access_at)(struct code code, uint64_t at, struct access *access);
	/* Whether @rela needs a GOT. NULL where the kernel gives a module one, or none is used. */
	bool (*needs_got)(const Elf64_Rela *rela);
};

extern const struct machine machine_x86_64, machine_arm64, machine_ppc64le, machine_s390x;

#define MACHINE_NAMES "x86-64, arm64, ppc64le or s390x"

/* Of the file that starts with the bytes of an Elf64_Ehdr; NULL if it is none of the four. */
const struct machine *machine_of(const char *header);
/* The one that this program runs on; or NULL. */
const struct machine *native_machine(void);

/* The number in @size bytes, in the machine's byte order. */
uint64_t machine_number(const struct machine *machine, const void *bytes, size_t size);
void machine_set_number(const struct machine *machine, void *bytes, size_t size, uint64_t value);
/* The same from @code, or 0 past its end. */
uint64_t code_number(const struct machine *machine, struct code code, uint64_t at, size_t size);

/* The low @bits of @value, as a number with a sign. */
static inline int64_t sign_extend(uint64_t value, unsigned int bits)
{
	return (int64_t)(value << (64 - bits)) >> (64 - bits);
}

#endif
