/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that put a patch in force and take it out. They need root. */
#ifndef KLPCTL_CLI_CONTROL_H
#define KLPCTL_CLI_CONTROL_H

#include "cli/args.h"

int cmd_load(const struct args *args);
int cmd_unload(const struct args *args);
int cmd_enable(const struct args *args);
int cmd_disable(const struct args *args);

#endif
