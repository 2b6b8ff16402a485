/* SPDX-License-Identifier: GPL-2.0 */
/* Check for code that uses a patched module's symbols but may run while it is not loaded. */
#ifndef KLPCTL_AUTHOR_ABSENT_MODULE_H
#define KLPCTL_AUTHOR_ABSENT_MODULE_H

#include "author/callgraph.h"
#include "author/link.h"

/*
 * Warn of each such symbol. If the symbol is exported, also undo its binding: it then becomes an
 * ordinary import, so the patch depends on the module and keeps it loaded.
 */
void check_absent_modules(struct link *link, const struct callgraph *graph);
/* True if @module is @object, or is loaded whenever @object is. */
bool object_depends_on(const struct kernel *kernel, const char *object, const char *module);

#endif
