/* SPDX-License-Identifier: GPL-2.0 */
/* The tables that skeleton/skeleton.c reads, and hands to the kernel. */
#ifndef KLPCTL_EXTRACT_KLP_TABLES_H
#define KLPCTL_EXTRACT_KLP_TABLES_H

#include "elf/maker.h"
#include "extract/plan.h"

/* Of the kernel's own structures, as the skeleton's klpctl_layout has them. */
struct layout {
	uint64_t patch_size, object_size, func_size;
	uint64_t objs_at, replace_at, funcs_at, callbacks_at, new_func_at, sympos_at;
	/* Each is 0 if the kernel has no such table. */
	uint64_t bug_size, fixup_size, alternative_size, jump_size, orc_size;
};

/* For a plan whose copies are in @maker. */
void emit_klp_tables(const struct plan *plan, const struct layout *layout, bool replace,
		     struct maker *maker);

#endif
