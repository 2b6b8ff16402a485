/* SPDX-License-Identifier: GPL-2.0 */
/* A symbol as a patch names it, before or after it is linked. */
#ifndef KLPCTL_ELF_SYMBOL_SPEC_H
#define KLPCTL_ELF_SYMBOL_SPEC_H

#include <stdbool.h>

struct symbol_spec {
	char *buffer;
	const char *name;
	const char *object;	/* NULL: any */
	const char *file;	/* NULL: any */
	unsigned long sympos;	/* 0: it must be unique */
};

/*
 * Take apart NAME, klpctl.h's klp$OBJECT$WHICH$NAME, or .klp.sym.OBJECT.NAME,SYMPOS.
 * Returns false, with no message, if it is malformed. symbol_spec_free() is due either way.
 */
bool symbol_spec_parse(struct symbol_spec *spec, const char *symbol);
void symbol_spec_free(struct symbol_spec *spec);

#endif
