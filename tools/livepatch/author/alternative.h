/* SPDX-License-Identifier: GPL-2.0 */
/* A module's symbols in instructions that the loader may overwrite. */
#ifndef KLPCTL_AUTHOR_ALTERNATIVE_H
#define KLPCTL_AUTHOR_ALTERNATIVE_H

#include "author/link.h"
#include "elf/refs.h"

/* Fails if every CPU has the instruction overwritten, and warns if some do. */
int check_alternatives(const struct link *link, const struct refs *refs);

#endif
