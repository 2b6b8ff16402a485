/* SPDX-License-Identifier: GPL-2.0 */
/* Compare atoms before and after the change, by their bytes and by what they refer to. */
#ifndef KLPCTL_EXTRACT_COMPARE_H
#define KLPCTL_EXTRACT_COMPARE_H

#include "base/strings.h"
#include "extract/object.h"

bool same_bytes(const struct atom *before, const struct atom *after);
/* True if two references, one in each version, lead to the same place. */
bool same_ref(const struct ref *before, const struct ref *after);
/* Compare two atoms with all their parts. The atoms that they refer to must be paired already. */
bool same_atom(const struct atom *before, const struct atom *after);
/* Add to @sections each section in which atoms without an owner have changed. */
void compare_unowned(const struct object *before, const struct object *after,
		     struct strings *sections);

#endif
