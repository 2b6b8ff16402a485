/* SPDX-License-Identifier: GPL-2.0 */
/* Trace each finding to the fixes that may cause it, and to a line that they change. */
#ifndef KLPCTL_BUILDER_BLAME_H
#define KLPCTL_BUILDER_BLAME_H

#include "builder/build.h"

/* Set @fixes, @file and @line in each finding of the plan. Call assign_copies() first. */
void blame_findings(struct build *build);
/* Set @file and @line in @finding, from its @fixes. */
void locate_finding(const struct build *build, struct finding *finding);

#endif
