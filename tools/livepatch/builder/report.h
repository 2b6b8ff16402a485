/* SPDX-License-Identifier: GPL-2.0 */
/* Print the result of a build, as text or as JSON. */
#ifndef KLPCTL_BUILDER_REPORT_H
#define KLPCTL_BUILDER_REPORT_H

#include "builder/build.h"

/* Prints nothing if @status is an error that is not about the change: that was reported already. */
void report(const struct build *build, int status);

#endif
