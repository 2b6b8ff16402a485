/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel means by the name of a section. Any other that matters is a finding. */
#ifndef KLPCTL_EXTRACT_SECTIONS_H
#define KLPCTL_EXTRACT_SECTIONS_H

#include <stdbool.h>
#include <stddef.h>

#include "elf/machine.h"
#include "tree/config.h"

#define ALTERNATIVES		".altinstructions"
#define ALT_REPLACEMENTS	".altinstr_replacement"
#define CALL_SITES		".call_sites"
#define DYNAMIC_DEBUG		"__dyndbg"
#define PER_CPU			".data..percpu"
#define BOOT_POINTERS		"runtime_ptr_"
#define BOOT_SHIFTS		"runtime_shift_"
#define ORC_ADDRESSES		".orc_unwind_ip"
#define ORC_STATES		".orc_unwind"
/* Where the macros of klpctl.h put a pointer; the callback's name follows. */
#define CALLBACKS		".klp.callback."

/* Offsets in struct alt_instr and struct jump_entry, and the size of struct orc_entry. */
#define ALT_LENGTH_AT		12
#define ALT_NEW_LENGTH_AT	13
#define ALT_SIZE		14
#define JUMP_KEY_AT		8
#define ORC_SIZE		6

/* Each entry of a table starts with a place in the code. Tables are numbered from 1. */
unsigned int nr_tables(void);
unsigned int table_of(const char *section);
size_t entry_size(const struct config *config, const char *section);

/* It says nothing that running code depends on, or that a copy should have. */
bool is_ignored(const char *section);
/* Its code runs once, or not at all, and its data is gone. */
bool is_spent(const char *section, bool in_module);
/* Its code runs where nothing may be traced. */
bool is_noinstr(const char *section);
/* Where a copy of something from @section goes; NULL if it would not work in a module. */
const char *section_of_copy(const char *section);

#endif
