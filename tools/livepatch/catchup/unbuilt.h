/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A quick test for the files that have no part in a kernel. Most fixes are for drivers that it
 * lacks, and this keeps those from being merged and given to the builder.
 */
#ifndef KLPCTL_CATCHUP_UNBUILT_H
#define KLPCTL_CATCHUP_UNBUILT_H

#include "catchup/run.h"

/* Fill run->built with the C files that are compiled, and the names of those that are included. */
int list_built_files(struct run *run);
/* True only if that is certain. The builder decides for the other files. */
bool is_unbuilt(struct run *run, const char *path);

#endif
