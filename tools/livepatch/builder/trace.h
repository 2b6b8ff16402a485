/* SPDX-License-Identifier: GPL-2.0 */
/* Find out which functions and variables of a unit each fix changes. */
#ifndef KLPCTL_BUILDER_TRACE_H
#define KLPCTL_BUILDER_TRACE_H

#include "builder/build.h"

/* Set the names in the steps of each unit that differs. */
int trace_fixes(struct build *build);

#endif
