/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The functions and variables of one object file, as its source had them. Threads may use
 * this at the same time, each with objects of its own.
 */
#ifndef KLPCTL_DEBUG_DEBUG_H
#define KLPCTL_DEBUG_DEBUG_H

#include <stddef.h>
#include <stdint.h>

#include "debug/info.h"
#include "elf/image.h"

struct debug;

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
