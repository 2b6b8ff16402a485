/* SPDX-License-Identifier: GPL-2.0 */
/* Run all the steps of "klpctl build", and print the report. */
#ifndef KLPCTL_BUILDER_STEPS_H
#define KLPCTL_BUILDER_STEPS_H

#include "builder/request.h"

/* Writes only in @scratch, apart from the output file and the user's cache directory. */
int build_patch(const struct request *request, const char *scratch);

#endif
