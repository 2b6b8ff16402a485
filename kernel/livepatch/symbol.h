/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Names to addresses, and the extent of a function. A table or a &struct klp_code
 * is its caller's alone. These sleep; only klp_find_module() needs klp_mutex.
 */
#ifndef _KLP_SYMBOL_H
#define _KLP_SYMBOL_H

#include <linux/cleanup.h>
#include <linux/module.h>

#include "range.h"

/**
 * struct klp_code - all the code of one function
 * @start: its address
 * @size: the size of its main part
 * @cold: the parts that the compiler moved away. Each ends one byte past its
 *	code, where a return address can still point.
 * @nr_cold: how many there are
 */
struct klp_code {
	unsigned long start, size;
	struct klp_range *cold;
	unsigned int nr_cold;
};

struct klp_symtab;

struct klp_symtab *klp_symtab_open(struct module *mod);
void klp_symtab_close(struct klp_symtab *tab);
DEFINE_FREE(klp_symtab, struct klp_symtab *, klp_symtab_close(_T))
struct module *klp_find_module(const char *name);
const char *klp_symbol_resolve(const struct klp_symtab *tab, const char *name,
			       unsigned long sympos, unsigned long *addr);
int klp_code_init(struct klp_code *code, const struct klp_symtab *tab, unsigned long addr);
void klp_code_free(struct klp_code *code);

#endif /* _KLP_SYMBOL_H */
