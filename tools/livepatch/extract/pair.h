/* SPDX-License-Identifier: GPL-2.0 */
/* Match the functions and variables of a unit before and after the change, and compare them. */
#ifndef KLPCTL_EXTRACT_PAIR_H
#define KLPCTL_EXTRACT_PAIR_H

#include "extract/unit.h"

/* Set @peer and @changed in the atoms. Returns true if the unit differs at all. Thread-safe. */
bool pair_unit(struct unit *unit);

/*
 * True if @after differs from its peer. If a variable's declaration changed, this also sets its
 * @detail to what changed.
 */
bool has_changed(struct atom *after);

/* Return @name without the numeric suffix that the compiler or __UNIQUE_ID() added. */
char *stem_of(const char *name);
/*
 * True if @atom is a static variable that a macro creates for one source line, such as the flag of
 * WARN_ONCE(). Replacing it with a fresh copy causes at most a repeated message.
 */
bool is_macro_state(const struct atom *atom);

#endif
