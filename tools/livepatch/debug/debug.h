/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The functions and variables of one object file, as its source had them. Threads may use
 * this at the same time, each with objects of its own.
 *
 * Types are given as text in which typedefs are resolved, and qualifiers and the names of
 * parameters are left out. Two such texts are equal if one type can stand for the other.
 */
#ifndef KLPCTL_DEBUG_DEBUG_H
#define KLPCTL_DEBUG_DEBUG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/strings.h"
#include "elf/image.h"

struct debug;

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

/* @debug keeps nothing of @object. It is NULL after a failure, and that may be freed too. */
int debug_read(const struct image *object, struct debug **debug);
void debug_free(struct debug *debug);

/* By where a symbol starts. A cold part gives its function. NULL if nothing is known. */
const struct debug_function *debug_function_at(const struct debug *debug, size_t section,
					       uint64_t offset);
const struct debug_variable *debug_variable_at(const struct debug *debug, size_t section,
					       uint64_t offset);
/* Any function that the unit defines and uses, if only inlined. NULL if there is none. */
const struct debug_function *debug_function_named(const struct debug *debug, const char *name);

#endif
