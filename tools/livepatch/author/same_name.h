/* SPDX-License-Identifier: GPL-2.0 */
/* Check for names that link, but perhaps to a different symbol than in the original source. */
#ifndef KLPCTL_AUTHOR_SAME_NAME_H
#define KLPCTL_AUTHOR_SAME_NAME_H

#include "author/callgraph.h"
#include "author/link.h"

/*
 * Warn if a name resolves to a static symbol of another file, if an export hides a symbol of the
 * same name, or if the patch has its own copy of a kernel variable.
 */
void check_same_names(const struct link *link, const struct callgraph *graph);

#endif
