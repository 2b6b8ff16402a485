/* SPDX-License-Identifier: GPL-2.0 */
/* Digests of the functions and variables of an object, to compare many versions of a unit. */
#ifndef KLPCTL_BUILDER_CODE_DIGESTS_H
#define KLPCTL_BUILDER_CODE_DIGESTS_H

#include "base/strings.h"
#include "extract/object.h"

/* Add "NAME DIGEST" to @digests for each function and variable. Call this before pair_unit(). */
void digest_object(const struct object *object, struct strings *digests);
/* Add to @names the name of each function and variable that differs between two such lists. */
void add_differences(const struct strings *a, const struct strings *b, struct strings *names);
/* False for a numbered variable, whose name is not unique. It counts as part of its users. */
bool is_traced(const struct atom *atom);

#endif
