/* SPDX-License-Identifier: GPL-2.0 */
/* Which function or datum of before each one of after is, and whether it has changed. */
#ifndef KLPCTL_EXTRACT_PAIR_H
#define KLPCTL_EXTRACT_PAIR_H

#include "extract/unit.h"

/* Returns whether the unit differs at all. Threads may use this. */
bool pair_unit(struct unit *unit);

/* Of a pair. If only a variable's declaration has changed, that becomes its detail. */
bool has_changed(struct atom *after);

/* A variable's name, less the numbers that the compiler and the preprocessor gave it. */
char *stem_of(const char *name);
/* A macro's note about one line of the source. A fresh one costs a repeated message at most. */
bool is_macro_state(const struct atom *atom);

#endif
