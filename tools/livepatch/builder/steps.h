/* SPDX-License-Identifier: GPL-2.0 */
/* A run from its start to its report. */
#ifndef KLPCTL_BUILDER_STEPS_H
#define KLPCTL_BUILDER_STEPS_H

#include "builder/request.h"

/* Apart from the output and the cache of a packaged kernel, it writes only in @scratch. */
int build_patch(const struct request *request, const char *scratch);

#endif
