/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The code that the kernel runs, in vmlinux or a module. A place in vmlinux is an address;
 * in a module, a section's number and an offset. Threads may use this.
 */
#ifndef KLPCTL_EXTRACT_SHIPPED_H
#define KLPCTL_EXTRACT_SHIPPED_H

#include "arch/arch.h"
#include "author/target.h"

/* NULL unless all @size are in the file. Those of init sections count only with @init. */
const char *bytes_at(const struct target *target, uint64_t place, uint64_t size, bool init);
uint64_t place_of(const struct target *target, const Elf64_Sym *sym);

/* What a relocation came to: its symbol plus its addend, or for a module's import the addend. */
struct reloc_value {
	uint64_t value;
	uint64_t known;		/* the bits of that which could be read */
	const char *import;
};

/* Of the relocation at @place, whose word is at @bytes. */
struct reloc_value read_reference(const struct arch *arch, const struct target *target,
				  uint64_t place,
				  const struct relocation *relocation, const char *bytes);

#define for_each_definition(def, target, wanted)					\
	for (const struct definition *(def) = target_seek(target, wanted);		\
	     (def) && (def) < (target)->defs + (target)->ndefs && !strcmp((def)->name, wanted);	\
	     (def)++)

/* What other units of the same object mean by @name; or NULL. */
const struct definition *global_definition(const struct target *target, const char *name);
unsigned long sympos_of(const struct target *target, const struct definition *def);

/* Under IBT: whether a call through a pointer may land there. */
bool has_endbr(const char *code);
bool endbr_is_sealed(const struct target *target, const struct definition *def);

#endif
