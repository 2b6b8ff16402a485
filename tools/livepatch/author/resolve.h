/* SPDX-License-Identifier: GPL-2.0 */
/* The first step of a link: deciding. It reads and writes no file. */
#ifndef KLPCTL_AUTHOR_RESOLVE_H
#define KLPCTL_AUTHOR_RESOLVE_H

#include "author/link.h"

/*
 * Fill in the bindings, from the targets that the kernel has by now. Goes on
 * after an error, so that one run names every symbol that needs care.
 */
int link_resolve(struct link *link);

#endif
