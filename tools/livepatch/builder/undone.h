/* SPDX-License-Identifier: GPL-2.0 */
/* Find the fixes that later fixes of the series take back. */
#ifndef KLPCTL_BUILDER_UNDONE_H
#define KLPCTL_BUILDER_UNDONE_H

#include "builder/build.h"

/* Return why a part of fix @i is missing from the net effect of the series; or NULL. */
char *why_undone(const struct build *build, size_t i);

#endif
