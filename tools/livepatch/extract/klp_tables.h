/* SPDX-License-Identifier: GPL-2.0 */
/* Write the patch's klp_patch tables, and the other tables that skeleton/skeleton.c reads. */
#ifndef KLPCTL_EXTRACT_KLP_TABLES_H
#define KLPCTL_EXTRACT_KLP_TABLES_H

#include "elf/maker.h"
#include "extract/lifetime.h"

/* Sizes and offsets of the kernel's structures. Must match klpctl_layout in skeleton/skeleton.c. */
struct layout {
	uint64_t patch_size, object_size, func_size;
	uint64_t objs_at, replace_at, funcs_at, callbacks_at, new_func_at, sympos_at;
	/* Sizes of table entries. Each is 0 if the kernel has no such table. */
	uint64_t bug_size, fixup_size, alternative_size, jump_size, orc_size;
};

/* Call emit_copies() on the same @maker first. */
void emit_klp_tables(const struct plan *plan, const struct lifetime *lifetime,
		     const struct layout *layout, bool replace, struct maker *maker);

#endif
