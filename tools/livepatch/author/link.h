/* SPDX-License-Identifier: GPL-2.0 */
/* Linking one patch: resolve.c decides, and rewrite.c writes the result. */
#ifndef KLPCTL_LINK_H
#define KLPCTL_LINK_H

#include "author/target.h"
#include "elf/tables.h"

/* A symbol as the patch names it. */
struct wanted {
	char *buffer;
	const char *name;
	const char *object;	/* NULL: any */
	const char *file;	/* NULL: any */
	unsigned long sympos;	/* 0: it must be unique */
};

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

bool wanted_parse(struct wanted *wanted, const char *symbol);
void wanted_free(struct wanted *wanted);

void link_begin(struct link *link, const struct image *patch, const struct kernel *kernel);
int link_resolve(struct link *link);
int link_rewrite(const struct link *link, struct blob *out);
void link_end(struct link *link);

#endif
