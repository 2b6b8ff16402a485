/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A unit is one source file, as compiled into vmlinux or one module, before and after the change.
 */
#ifndef KLPCTL_EXTRACT_UNIT_H
#define KLPCTL_EXTRACT_UNIT_H

#include "base/strings.h"
#include "debug/debug.h"
#include "debug/gimple.h"
#include "debug/types.h"
#include "extract/object.h"

struct unit {
	char *source;			/* "fs/eventfd.c" */
	const char *object;		/* VMLINUX, or a module's name */
	const struct target *shipped;	/* the ELF file of @object */

	struct object plain;		/* the unchanged source, compiled as in the kernel */
	struct object before, after;
	struct debug *debug_before, *debug_after;
	struct gimple source_before, source_after;
	struct type_change *types;
	size_t ntypes;
	struct strings sections;	/* sections in which atoms without an owner have changed */
};

static inline bool in_module(const struct unit *unit)
{
	return unit->shipped->image.hdr.e_type == ET_REL;
}

/* Return the debug information for an atom of the unit, before or after the change; or NULL. */
const struct debug_function *function_info(const struct atom *atom);
const struct debug_variable *variable_info(const struct atom *atom);

/* True if @atom is init code that has already run, or init data that has been freed. */
bool atom_is_init_only(const struct atom *atom);
bool is_per_cpu(const struct atom *atom);
/* True if @atom is read-only once its object has started. That includes __ro_after_init. */
bool is_read_only(const struct atom *atom);
/* True for a compiler-made variant such as foo.isra.0, which has its own calling convention. */
bool is_clone(const struct atom *atom);

/* Free the unit's objects and debug information. Its names stay valid. */
void unit_release(struct unit *unit);

#endif
