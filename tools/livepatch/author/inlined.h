/* SPDX-License-Identifier: GPL-2.0 */
/* Check for inlined copies of a replaced function, which keep running the old code. */
#ifndef KLPCTL_AUTHOR_INLINED_H
#define KLPCTL_AUTHOR_INLINED_H

#include "author/link.h"

/* Warn of each copy whose caller is not replaced too. Needs the object's debug information. */
void check_inlined(const struct link *link);

#endif
