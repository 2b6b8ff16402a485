/* SPDX-License-Identifier: GPL-2.0 */
/* The command that explains a stall. Without root it shows what it can, and then fails. */
#ifndef KLPCTL_CLI_WHY_H
#define KLPCTL_CLI_WHY_H

#include "cli/args.h"

int cmd_why(const struct args *args);

#endif
