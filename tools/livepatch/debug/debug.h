/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The functions and variables of one object file, as its DWARF describes them. Threads may use this
 * concurrently, each with its own objects.
 */
#ifndef KLPCTL_DEBUG_DEBUG_H
#define KLPCTL_DEBUG_DEBUG_H

#include <stddef.h>
#include <stdint.h>

#include "debug/info.h"
#include "elf/image.h"

struct debug;

/* @debug does not point into @object. It is NULL after a failure, which debug_free() accepts. */
int debug_read(const struct image *object, struct debug **debug);
void debug_free(struct debug *debug);

/* Look up by a symbol's start. A cold part gives its function. Returns NULL if unknown. */
const struct debug_function *debug_function_at(const struct debug *debug, size_t section,
					       uint64_t offset);
const struct debug_variable *debug_variable_at(const struct debug *debug, size_t section,
					       uint64_t offset);
/* Look up a function that the unit defines and uses, even if it is only inlined; or NULL. */
const struct debug_function *debug_function_named(const struct debug *debug, const char *name);

#endif
