/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the source said of a function or a variable.
 *
 * Types are given as text in which typedefs are resolved, and qualifiers and the names of
 * parameters are left out. Two such texts are equal if one type can stand for the other.
 */
#ifndef KLPCTL_DEBUG_INFO_H
#define KLPCTL_DEBUG_INFO_H

#include <stdbool.h>

#include "base/strings.h"

struct debug_function {
	const char *name;	/* in the source: "foo" for foo.isra.0 */
	const char *file;	/* of the definition, as the compiler spelt it; "" if unknown */
	int line;
	char *prototype;	/* of the source's function, whatever a clone takes */
	struct strings inlined;	/* the others that it holds a copy of, at any depth, each once */
};

struct debug_variable {
	const char *name;
	const char *scope;	/* the function that it is a static of, or NULL */
	int line;
	bool is_const;
	char *type;
};

#endif
