/* SPDX-License-Identifier: GPL-2.0 */
/* One source file, as a part of one object, before and after the change. */
#ifndef KLPCTL_EXTRACT_UNIT_H
#define KLPCTL_EXTRACT_UNIT_H

#include "base/strings.h"
#include "debug/debug.h"
#include "extract/object.h"

struct unit {
	char *source;			/* "fs/eventfd.c" */
	const char *object;		/* VMLINUX, or a module's name */
	const struct target *shipped;	/* the file of that */

	struct object plain;		/* as the kernel has it */
	struct object before, after;
	struct debug *debug_before, *debug_after;
	struct strings sections;	/* where something has changed that has no owner */
};

static inline bool in_module(const struct unit *unit)
{
	return unit->shipped->image.hdr.e_type == ET_REL;
}

/* What the debug information says of an atom of the unit, before or after; or NULL. */
const struct debug_function *function_info(const struct atom *atom);
const struct debug_variable *variable_info(const struct atom *atom);

/* Whether it is code that has run, or data that has gone. */
bool atom_is_init_only(const struct atom *atom);
bool is_per_cpu(const struct atom *atom);
/* Once the kernel, or its module, has started. */
bool is_read_only(const struct atom *atom);
/* The compiler's variant of a function, with a calling convention of its own. */
bool is_clone(const struct atom *atom);

/* Let go of all but its names. */
void unit_release(struct unit *unit);

#endif
