/* SPDX-License-Identifier: GPL-2.0 */
/* The record of linking one patch, which the steps of the link share. */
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
	const char *object;	/* NULL: the symbol stays as it is */
	char *name;		/* .klp.sym.OBJECT.NAME,SYMPOS */
};

struct link {
	const struct image *patch;
	const struct kernel *kernel;
	struct tables tables;
	struct strings objects;		/* vmlinux, and the modules that the patch changes */
	struct binding *bindings;	/* one for each symbol */
};

static inline const struct binding *binding_of(const struct link *link, const Elf64_Rela *rela)
{
	return &link->bindings[ELF64_R_SYM(rela->r_info)];
}

/* Whether the symbol itself is in vmlinux, whichever object its relocations wait for. */
static inline bool binds_to_vmlinux(const struct binding *binding)
{
	return after_prefix(binding->name, ".klp.sym." VMLINUX ".");
}

/* No symbol is bound yet. @patch and @kernel must outlast the link. */
void link_begin(struct link *link, const struct image *patch, const struct kernel *kernel);
/* A zeroed link may be ended too. */
void link_end(struct link *link);

/* A symbol of the kernel. Both are NULL where there is none, or its file is missing. */
struct kernel_symbol {
	const struct target *target;
	const struct definition *def;
};

/* What the patch's symbol numbered @index means, if this link or an earlier one bound it. */
struct kernel_symbol link_bound_symbol(const struct link *link, size_t index);
/* The function that @func replaces. */
struct kernel_symbol link_old_function(const struct link *link, const struct table_func *func);
/* Whether the patch replaces the function called @name, or the one that it is a cold part of. */
bool link_replaces(const struct link *link, const char *object, const char *name);
/* The object that exports the symbol numbered @index, if that is left to the module loader. */
const char *link_imported_from(const struct link *link, size_t index);

PRINTF(2, 3) void link_warn(const struct link *link, const char *fmt, ...);

#endif
