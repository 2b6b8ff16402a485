/* SPDX-License-Identifier: GPL-2.0 */
/* Make the plan for some of the fixes. That may be repeated for others. */
#ifndef KLPCTL_BUILDER_PLANNING_H
#define KLPCTL_BUILDER_PLANNING_H

#include "builder/build.h"

/* Apply to the source each fix of the series that does not have @leave_out set. */
int apply_fixes(struct build *build);
/* Make the plan for the applied fixes, in place of any earlier one, and trace its findings. */
int plan_fixes(struct build *build);

#endif
