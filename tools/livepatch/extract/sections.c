// SPDX-License-Identifier: GPL-2.0
/* Classify the kernel's sections by name. */
#include <fnmatch.h>
#include <string.h>

#include "author/late.h"
#include "base/macros.h"
#include "extract/sections.h"

static const struct {
	const char *pattern;
	size_t size;
} tables[] = {
	{},
	{ JUMP_TABLE, JUMP_SIZE },
	{ "__bug_table" },
	{ "__ex_table" },
	{ ALTERNATIVES },
	{ ".smp_locks", 4 },
	{ BOOT_POINTERS "*", 4 },
	{ BOOT_SHIFTS "*", 4 },
	{ BOOT_MASKS "*", 4 },
	{ "_kprobe_blacklist", 8 },
	{ "__mcount_loc", 8 },
	{ STATIC_CALL_SITES, 8 },
	{ ".retpoline_sites", 4 },
	{ ".return_sites", 4 },
	{ CALL_SITES, 4 },
};

static bool matches(const char *section, const char * const *patterns)
{
	while (*patterns && fnmatch(*patterns, section, 0))
		patterns++;
	return *patterns;
}

#define MATCHES(section, ...) matches(section, (const char * const []){ __VA_ARGS__, NULL })

unsigned int nr_tables(void)
{
	return ARRAY_SIZE(tables) - 1;
}

unsigned int table_of(const char *section)
{
	unsigned int i = nr_tables();

	while (i && fnmatch(tables[i].pattern, section, 0))
		i--;
	return i;
}

size_t entry_size(const struct formats *formats, const char *section)
{
	if (!strcmp(section, "__bug_table"))
		return formats->bug_size;
	if (!strcmp(section, "__ex_table"))
		return formats->fixup_size;
	if (!strcmp(section, ALTERNATIVES))
		return formats->arch->machine->alternative.size;
	return tables[table_of(section)].size;
}

bool is_ignored(const char *section)
{
	return MATCHES(section, ".discard*", ".modinfo", ".printk_index", ".export_symbol",
		       ".no_trim_symbol", "__tracepoint_check",
		       PATCHABLE_ENTRIES, "_error_injection_whitelist", ".note*",
		       ".eh_frame", ORC_ADDRESSES, ORC_STATES,
		       /* KASAN's table of the unit's globals, and the code to register it. */
		       ".data..LASAN*", ".init_array*", ".fini_array*", ".ctors*", ".dtors*",
		       ".text.startup._sub_I_*", ".text.exit._sub_D_*");
}

bool is_init_only(const char *section, bool in_module)
{
	return MATCHES(section, ".init*", ".head.text") ||
	       (!in_module && MATCHES(section, ".exit*"));
}

bool is_noinstr(const char *section)
{
	return MATCHES(section, ".noinstr.text", ".cpuidle.text", ".entry.text", ".text..*",
		       ".static_call.text", ".entry.tramp.text", ".hyp.*", ".idmap.text",
		       ".hibernate_exit.text", ".kexec_relocate.text");
}

const char *section_of_copy(const char *section)
{
	if (table_of(section) ||
	    MATCHES(section, ".altinstr_*", DYNAMIC_DEBUG, "__trace_printk_fmt", SCHED_TEXT))
		return section;
	if (MATCHES(section, PER_CPU, PER_CPU "..shared_aligned", PER_CPU "..read_mostly"))
		return PER_CPU;
	if (is_noinstr(section) || MATCHES(section, PER_CPU "*", "*..decrypted", ".data..nosave"))
		return NULL;
	if (MATCHES(section, ".text", ".text.*", ".*.text"))
		return ".text";
	if (MATCHES(section, ".rodata", ".rodata.*"))
		return ".rodata";
	if (MATCHES(section, ".bss", ".bss.*"))
		return ".bss";
	return MATCHES(section, ".data", ".data.*", ".ref.data") ? ".data" : NULL;
}
