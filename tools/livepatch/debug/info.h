/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the debug information says about a function or a variable.
 *
 * Types are given as text, with typedefs resolved and without qualifiers or parameter names. Two
 * such texts are equal if the types are interchangeable.
 */
#ifndef KLPCTL_DEBUG_INFO_H
#define KLPCTL_DEBUG_INFO_H

#include <stdbool.h>

#include "base/strings.h"

struct debug_function {
	const char *name;	/* in the source: "foo" for foo.isra.0 */
	const char *file;	/* of the definition, as the compiler spelt it; or "" */
	int line;
	char *prototype;	/* as in the source, even for a clone */
	struct strings inlined;	/* functions inlined into it at any depth, each once */
};

struct debug_variable {
	const char *name;
	const char *scope;	/* the function in which it is a static; or NULL */
	const char *file;
	int line;
	bool is_const;
	char *type;
};

#endif
