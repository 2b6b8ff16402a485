/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Read the code that the kernel was shipped with, from vmlinux or a module. A "place" is an address
 * in vmlinux, and a packed section index and offset in a module. Thread-safe.
 */
#ifndef KLPCTL_EXTRACT_SHIPPED_H
#define KLPCTL_EXTRACT_SHIPPED_H

#include "arch/arch.h"
#include "author/target.h"

/* Return the @size bytes at @place, or NULL if the file lacks any. Init sections need @init. */
const char *bytes_at(const struct target *target, uint64_t place, uint64_t size, bool init);
uint64_t place_of(const struct target *target, const Elf64_Sym *sym);

/*
 * The value of a relocation: its symbol plus its addend, or only the addend for a module's import.
 */
struct reloc_value {
	uint64_t value;
	uint64_t known;		/* the bits of @value that could be recovered */
	const char *import;
};

/* Read the value of the relocation at @place, whose word is at @bytes. */
struct reloc_value read_reference(const struct arch *arch, const struct target *target,
				  uint64_t place, const struct relocation *relocation,
				  const char *bytes);

#define for_each_definition(def, target, wanted)					\
	for (const struct definition *(def) = target_seek(target, wanted);		\
	     (def) && (def) < (target)->defs + (target)->ndefs && !strcmp((def)->name, wanted);	\
	     (def)++)

/* Return the definition that other units of the same object link to for @name; or NULL. */
const struct definition *global_definition(const struct target *target, const char *name);
/* Return the old_sympos that selects @def: 0 if its name is unique, else its position from 1. */
unsigned long sympos_of(const struct target *target, const struct definition *def);

/* Under IBT, an indirect call needs an endbr at its target, and one that was not sealed. */
bool has_endbr(const char *code);
bool endbr_is_sealed(const struct target *target, const struct definition *def);

#endif
