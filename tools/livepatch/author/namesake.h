/* SPDX-License-Identifier: GPL-2.0 */
/* Names that link, but perhaps not to what they meant in the code that was copied. */
#ifndef KLPCTL_AUTHOR_NAMESAKE_H
#define KLPCTL_AUTHOR_NAMESAKE_H

#include "author/link.h"
#include "author/reach.h"

/* Warns of another file's static symbol, an export that hides a symbol, and copied data. */
void check_namesakes(const struct link *link, const struct reach *reach);

#endif
