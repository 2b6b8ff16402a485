/* SPDX-License-Identifier: GPL-2.0 */
/* Print the result of a build, as text or as JSON. */
#ifndef KLPCTL_BUILDER_REPORT_H
#define KLPCTL_BUILDER_REPORT_H

#include "builder/build.h"

/* Call this only if has_report(). */
void report(const struct build *build, int status);
/* False if a build that ends with @status has no report, but only its error. */
bool has_report(int status);

#endif
