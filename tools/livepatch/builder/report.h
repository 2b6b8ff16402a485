/* SPDX-License-Identifier: GPL-2.0 */
/* What a run came to, for people or as JSON. */
#ifndef KLPCTL_BUILDER_REPORT_H
#define KLPCTL_BUILDER_REPORT_H

#include "builder/build.h"

/* A @status that is no verdict on the change has had its message, and gets no report. */
void report(const struct build *build, int status);

#endif
