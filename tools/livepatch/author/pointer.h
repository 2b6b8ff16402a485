/* SPDX-License-Identifier: GPL-2.0 */
/* Pointers to the kernel's functions, under indirect branch tracking. */
#ifndef KLPCTL_AUTHOR_POINTER_H
#define KLPCTL_AUTHOR_POINTER_H

#include "author/link.h"
#include "elf/refs.h"

/* Warns of those that this link bound, and that cannot be called. @refs are the patch's. */
void check_pointers(const struct link *link, const struct refs *refs);

#endif
