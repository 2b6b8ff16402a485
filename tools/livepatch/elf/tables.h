/* SPDX-License-Identifier: GPL-2.0 */
/* Read a patch's struct klp_patch, and the arrays that it points to, from the module file. */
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
	const Elf64_Sym *patch;	/* the klp_patch variable; NULL if it was not found */
	struct strings objects;
	struct table_func *funcs;
	size_t nfuncs;
	struct table_callback *callbacks;
	size_t ncallbacks;
	struct table_state *states;
	size_t nstates;
	bool replace;
	bool entry_switch;	/* klp_patch.entry_switch is set, or may be set at run time */
	/* Each is false if the module may build or change that part at run time. */
	bool objects_known, funcs_known, replace_known, states_known;
};

/* Never fails: what cannot be read is left unknown. Function names point into @image. */
void tables_read(const struct image *image, struct tables *tables);
void tables_free(struct tables *tables);

#endif
