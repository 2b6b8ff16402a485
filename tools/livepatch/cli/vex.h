/* SPDX-License-Identifier: GPL-2.0 */
/* The command "vex". */
#ifndef KLPCTL_CLI_VEX_H
#define KLPCTL_CLI_VEX_H

#include "cli/args.h"

int cmd_vex(const struct args *args);

#endif
