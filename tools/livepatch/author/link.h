/* SPDX-License-Identifier: GPL-2.0 */
/* The record of linking one patch, which the steps of the link share. */
#ifndef KLPCTL_AUTHOR_LINK_H
#define KLPCTL_AUTHOR_LINK_H

#include "author/target.h"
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

#endif
