/* SPDX-License-Identifier: GPL-2.0 */
/* Check for a patched module's symbols in instructions that an alternative may overwrite. */
#ifndef KLPCTL_AUTHOR_ALTERNATIVE_H
#define KLPCTL_AUTHOR_ALTERNATIVE_H

#include "author/link.h"
#include "elf/refs.h"

/* Fails if the instruction is overwritten on every CPU, and warns if it is only on some. */
int check_alternatives(const struct link *link, const struct refs *refs);

#endif
