/* SPDX-License-Identifier: GPL-2.0 */
/* From a plan with no finding that stands, to the module's file. */
#ifndef KLPCTL_BUILDER_WRITE_MODULE_H
#define KLPCTL_BUILDER_WRITE_MODULE_H

#include "builder/build.h"

/* Whether the kernel has what it takes to sign as asked. */
int check_signing(const struct build *build);
/* The output is written whole, as the last thing, or not at all. */
int write_module(struct build *build);

#endif
