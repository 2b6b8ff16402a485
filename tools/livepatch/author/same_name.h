/* SPDX-License-Identifier: GPL-2.0 */
/* Names that link, but perhaps not to what they meant in the code that was copied. */
#ifndef KLPCTL_AUTHOR_SAME_NAME_H
#define KLPCTL_AUTHOR_SAME_NAME_H

#include "author/callgraph.h"
#include "author/link.h"

/* Warns of another file's static symbol, an export that hides a symbol, and copied data. */
void check_same_names(const struct link *link, const struct callgraph *graph);

#endif
