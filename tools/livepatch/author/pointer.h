/* SPDX-License-Identifier: GPL-2.0 */
/* Check the patch's pointers to kernel functions under indirect branch tracking (IBT). */
#ifndef KLPCTL_AUTHOR_POINTER_H
#define KLPCTL_AUTHOR_POINTER_H

#include "author/link.h"
#include "elf/refs.h"

/* Warn of each pointer to a bound function that has no endbr. @refs are those of the patch. */
void check_pointers(const struct link *link, const struct refs *refs);

#endif
