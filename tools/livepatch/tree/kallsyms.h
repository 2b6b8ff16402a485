/* SPDX-License-Identifier: GPL-2.0 */
/* Read the kernel's own list of its symbols from a vmlinux that has no symbol table. */
#ifndef KLPCTL_TREE_KALLSYMS_H
#define KLPCTL_TREE_KALLSYMS_H

#include "elf/image.h"

struct kallsyms {
	struct kallsym {
		uint64_t address;
		char type;	/* as nm prints it */
		char *name;
	} *v;			/* by address */
	size_t n;
};

/*
 * @absolute_percpu is the kernel's CONFIG_KALLSYMS_ABSOLUTE_PERCPU. The caller must call
 * kallsyms_free() even if this fails.
 */
int kallsyms_read(struct kallsyms *symbols, const struct image *vmlinux, bool absolute_percpu);
void kallsyms_free(struct kallsyms *symbols);

#endif
