/* SPDX-License-Identifier: GPL-2.0 */
/* Code that uses a patched module's symbols, but may run while that module is not loaded. */
#ifndef KLPCTL_AUTHOR_ABSENT_MODULE_H
#define KLPCTL_AUTHOR_ABSENT_MODULE_H

#include "author/callgraph.h"
#include "author/link.h"

/*
 * Where such a symbol is exported, this takes its binding back, so that the
 * patch depends on the module. It warns of those, and of the rest.
 */
void check_absent_modules(struct link *link, const struct callgraph *graph);

#endif
