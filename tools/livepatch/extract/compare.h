/* SPDX-License-Identifier: GPL-2.0 */
/* Whether something is the same after as before: in its bytes, and in what they refer to. */
#ifndef KLPCTL_EXTRACT_COMPARE_H
#define KLPCTL_EXTRACT_COMPARE_H

#include "base/strings.h"
#include "extract/object.h"

bool same_bytes(const struct atom *before, const struct atom *after);
/* With all their parts. What they refer to must have been paired. */
bool same_atom(const struct atom *before, const struct atom *after);
/* Add each section in which the things that belong to no function or datum have changed. */
void compare_unowned(const struct object *before, const struct object *after,
		     struct strings *sections);

#endif
