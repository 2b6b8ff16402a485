/* SPDX-License-Identifier: GPL-2.0 */
/* Names that come from a patch, and refusals that quote them. No locks, no state. */
#ifndef _KLP_NAME_H
#define _KLP_NAME_H

#include <linux/module.h>

#define KLP_VMLINUX		"vmlinux"
#define KLP_RELA_PREFIX		".klp.rela."

/* The arguments for "%*pEhp". A refused name can be anything, so it is cut short and escaped. */
#define KLP_QUOTE(name)		(int)strnlen((name) ?: "", 128), (name) ?: ""

/* What a refusal is about. Any but @patch may be NULL. */
struct klp_where {
	const char *patch, *object, *function;
};

/* The parts of a ".klp.sym." name. @name is not terminated. */
struct klp_sym_name {
	char object[MODULE_NAME_LEN];
	const char *name;
	size_t len;
	unsigned long sympos;
};

__printf(3, 4) int klp_refuse(int err, const struct klp_where *where, const char *fmt, ...);
const char *klp_name_fault(const char *name, size_t size);
const char *klp_parse_section(const char *name, char object[MODULE_NAME_LEN]);
const char *klp_parse_symbol(const char *name, struct klp_sym_name *parts);

#endif /* _KLP_NAME_H */
