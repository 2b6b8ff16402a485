/* SPDX-License-Identifier: GPL-2.0 */
/* What a patch module's file says of its struct klp_patch. */
#ifndef KLPCTL_ELF_TABLES_H
#define KLPCTL_ELF_TABLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/strings.h"
#include "elf/image.h"

struct table_func {
	const char *object, *old_name, *new_name;
	uint64_t sympos;
	const Elf64_Sym *code;	/* the replacement; NULL if it is not in the patch */
};

struct table_callback {
	const char *object;
	const Elf64_Sym *code;
};

struct table_state {
	uint64_t id, version;
};

struct tables {
	const Elf64_Sym *patch;	/* NULL if it was not found */
	struct strings objects;
	struct table_func *funcs;
	size_t nfuncs;
	struct table_callback *callbacks;
	size_t ncallbacks;
	struct table_state *states;
	size_t nstates;
	bool replace;
	bool entry_switch;	/* it is set, or may be at run time */
	/* False where the module may build or change these when it runs. */
	bool objects_known, funcs_known, replace_known, states_known;
};

/* This cannot fail. The functions' names point into @image. */
void tables_read(const struct image *image, struct tables *tables);
void tables_free(struct tables *tables);

#endif
