/* SPDX-License-Identifier: GPL-2.0 */
/* The first step of a link: decide which kernel symbol each undefined symbol is. No file I/O. */
#ifndef KLPCTL_AUTHOR_RESOLVE_H
#define KLPCTL_AUTHOR_RESOLVE_H

#include "author/link.h"

/*
 * Fill in link->bindings from the targets that have been added to the kernel. Continues after an
 * error, so that one run reports every symbol that does not resolve.
 */
int link_resolve(struct link *link);

#endif
