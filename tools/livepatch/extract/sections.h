/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel uses each section for, by name. A change in an unknown section is a finding. */
#ifndef KLPCTL_EXTRACT_SECTIONS_H
#define KLPCTL_EXTRACT_SECTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "arch/arch.h"

#define ALTERNATIVES		".altinstructions"
#define ALT_REPLACEMENTS	".altinstr_replacement"
#define BTF_IDS			".BTF_ids"
#define CALL_SITES		".call_sites"
#define DYNAMIC_DEBUG		"__dyndbg"
#define PER_CPU			".data..percpu"
#define SCHED_TEXT		".sched.text"
#define BOOT_POINTERS		"runtime_ptr_"
#define BOOT_SHIFTS		"runtime_shift_"
#define BOOT_MASKS		"runtime_mask_"
#define PATCHABLE_ENTRIES	"__patchable_function_entries"
#define ORC_ADDRESSES		".orc_unwind_ip"
#define ORC_STATES		".orc_unwind"
/* The prefix of the sections in which klpctl.h's macros put a callback pointer. */
#define CALLBACKS		".klp.callback."

/* Sizes and offsets in struct jump_entry and struct orc_entry. */
#define JUMP_KEY_AT		8
#define JUMP_SIZE		16
#define ORC_SIZE		6

/* The table formats that differ between kernels. */
struct formats {
	const struct arch *arch;
	size_t bug_size, fixup_size;
};

/*
 * A table is a section whose entries each start with a pointer into code, such as __ex_table.
 * table_of() returns a number from 1 to nr_tables(), or 0 if @section is not a table.
 */
unsigned int nr_tables(void);
unsigned int table_of(const char *section);
size_t entry_size(const struct formats *formats, const char *section);

/* True if the builder neither compares nor copies @section. */
bool is_ignored(const char *section);
/* True for init code and data, which are freed after use, and for the exit code of vmlinux. */
bool is_init_only(const char *section, bool in_module);
/* True if the code in @section runs where tracing is not allowed. */
bool is_noinstr(const char *section);
/* Return the patch's section for a copy from @section; or NULL if it cannot work in a module. */
const char *section_of_copy(const char *section);

#endif
