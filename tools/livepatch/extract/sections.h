/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel means by the name of a section. Any other that matters is a finding. */
#ifndef KLPCTL_EXTRACT_SECTIONS_H
#define KLPCTL_EXTRACT_SECTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "arch/arch.h"

#define ALTERNATIVES		".altinstructions"
#define ALT_REPLACEMENTS	".altinstr_replacement"
#define CALL_SITES		".call_sites"
#define DYNAMIC_DEBUG		"__dyndbg"
#define PER_CPU			".data..percpu"
#define BOOT_POINTERS		"runtime_ptr_"
#define BOOT_SHIFTS		"runtime_shift_"
#define BOOT_MASKS		"runtime_mask_"
#define PATCHABLE_ENTRIES	"__patchable_function_entries"
#define ORC_ADDRESSES		".orc_unwind_ip"
#define ORC_STATES		".orc_unwind"
/* Where the macros of klpctl.h put a pointer; the callback's name follows. */
#define CALLBACKS		".klp.callback."

/* Of struct jump_entry and struct orc_entry. */
#define JUMP_KEY_AT		8
#define JUMP_SIZE		16
#define ORC_SIZE		6

/* What differs between kernels. */
struct formats {
	const struct arch *arch;
	size_t bug_size, fixup_size;
};

/* Each entry of a table starts with a place in the code. Tables are numbered from 1. */
unsigned int nr_tables(void);
unsigned int table_of(const char *section);
size_t entry_size(const struct formats *formats, const char *section);

/* It says nothing that running code depends on, or that a copy should have. */
bool is_ignored(const char *section);
/* Its code runs once, or not at all, and its data is gone. */
bool is_init_only(const char *section, bool in_module);
/* Its code runs where nothing may be traced. */
bool is_noinstr(const char *section);
/* Where a copy of something from @section goes; NULL if it would not work in a module. */
const char *section_of_copy(const char *section);

#endif
