/* SPDX-License-Identifier: GPL-2.0 */
/* Rule out, without compiling them, the readers of a changed header that it cannot affect. */
#ifndef KLPCTL_BUILDER_HEADERS_H
#define KLPCTL_BUILDER_HEADERS_H

#include "builder/build.h"

/* The most units that one patch may compile, beyond one for each changed file. */
#define UNITS_MAX 1000

/*
 * Set @chosen for each member that the changes to @headers may affect. This may stop once it has
 * chosen more than @limit. Members that are chosen already are not examined.
 */
int choose_affected_readers(struct build *build, const struct strings *headers, size_t limit,
			    bool *chosen);
/* Set @chosen for a few members that use each changed structure of a header, if there are any. */
int choose_some_type_users(const struct build *build, bool *chosen);

#endif
