/* SPDX-License-Identifier: GPL-2.0 */
/* The state of linking one patch, shared by the steps that resolve, check and rewrite it. */
#ifndef KLPCTL_AUTHOR_LINK_H
#define KLPCTL_AUTHOR_LINK_H

#include "author/target.h"
#include "base/macros.h"
#include "base/modname.h"
#include "base/strings.h"
#include "base/text.h"
#include "elf/image.h"
#include "elf/tables.h"

struct binding {
	const char *object;	/* relocated when this is patched; NULL: an ordinary symbol */
	char *name;		/* .klp.sym.OBJECT.NAME,SYMPOS */
};

struct link {
	const struct image *patch;
	const struct kernel *kernel;
	struct tables tables;
	struct strings objects;		/* vmlinux first, then the modules that the patch changes */
	struct binding *bindings;	/* indexed as the patch's symbols */
};

static inline const struct binding *binding_of(const struct link *link, const Elf64_Rela *rela)
{
	return &link->bindings[ELF64_R_SYM(rela->r_info)];
}

/* True if the symbol is defined in vmlinux, even if it is relocated when a module is patched. */
static inline bool binds_to_vmlinux(const struct binding *binding)
{
	return after_prefix(binding->name, ".klp.sym." VMLINUX ".");
}

/* Start a link with no symbol bound. @patch and @kernel must outlive @link. */
void link_begin(struct link *link, const struct image *patch, const struct kernel *kernel);
/* Free the link. It is safe to call this on a zeroed structure. */
void link_end(struct link *link);

/* A symbol in vmlinux or a module. Both members are NULL if it, or its file, was not found. */
struct kernel_symbol {
	const struct target *target;
	const struct definition *def;
};

/* Return the kernel symbol to which this link, or an earlier one, bound symbol @index. */
struct kernel_symbol link_bound_symbol(const struct link *link, size_t index);
/* Return the function that @func replaces. */
struct kernel_symbol link_old_function(const struct link *link, const struct table_func *func);
/* True if the patch replaces the function @name, or the function whose cold part @name is. */
bool link_replaces(const struct link *link, const char *object, const char *name);
/* If symbol @index is left for the module loader to resolve, return its exporter; else NULL. */
const char *link_imported_from(const struct link *link, size_t index);

PRINTF(2, 3) void link_warn(const struct link *link, const char *fmt, ...);

#endif
