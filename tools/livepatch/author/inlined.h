/* SPDX-License-Identifier: GPL-2.0 */
/* Copies of a replaced function that the compiler put into its callers. */
#ifndef KLPCTL_AUTHOR_INLINED_H
#define KLPCTL_AUTHOR_INLINED_H

#include "author/link.h"

/* Warns of those that stay, for each object whose file has debug information. */
void check_inlined(const struct link *link);

#endif
