/* SPDX-License-Identifier: GPL-2.0 */
/* Give the vmlinux of a boot image a symbol table, so that it can be read like any other. */
#ifndef KLPCTL_TREE_SYMTAB_H
#define KLPCTL_TREE_SYMTAB_H

#include "tree/kallsyms.h"

/*
 * Write @vmlinux with @symbols to @file. The table is called KALLSYMS_SECTION, and names no source
 * files. The caller must call blob_free() even if this fails.
 */
int add_symbol_table(const struct image *vmlinux, const struct kallsyms *symbols,
		     struct blob *file);

#endif
