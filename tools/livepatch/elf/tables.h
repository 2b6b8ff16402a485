/* SPDX-License-Identifier: GPL-2.0 */
/* What a patch module's file says of its struct klp_patch. */
#ifndef KLPCTL_TABLES_H
#define KLPCTL_TABLES_H

#include "elf/image.h"

struct table_func {
	const char *object, *old_name, *new_name;
	uint64_t sympos;
};

struct tables {
	struct strings objects;
	struct table_func *funcs;
	size_t nfuncs;
	bool replace;
	/* False where the module may build or change these when it runs. */
	bool objects_known, funcs_known, replace_known;
};

void tables_read(const struct image *image, struct tables *tables);
void tables_free(struct tables *tables);

#endif
