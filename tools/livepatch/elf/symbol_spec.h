/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of a symbol's name in a patch, which say which kernel symbol the patch means. */
#ifndef KLPCTL_ELF_SYMBOL_SPEC_H
#define KLPCTL_ELF_SYMBOL_SPEC_H

#include <stdbool.h>

struct symbol_spec {
	char *buffer;
	const char *name;
	const char *object;	/* NULL: any object */
	const char *file;	/* NULL: any source file */
	unsigned long sympos;	/* 0: the name must be unique */
};

/*
 * Parse a plain NAME, klpctl.h's klp$OBJECT$WHICH$NAME, or .klp.sym.OBJECT.NAME,SYMPOS. Returns
 * false, and prints nothing, if @symbol is malformed. The caller must call symbol_spec_free() in
 * either case.
 */
bool symbol_spec_parse(struct symbol_spec *spec, const char *symbol);
void symbol_spec_free(struct symbol_spec *spec);

#endif
