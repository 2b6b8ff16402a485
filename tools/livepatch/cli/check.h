/* SPDX-License-Identifier: GPL-2.0 */
/* The command that checks the health of this machine's patches. It changes nothing. */
#ifndef KLPCTL_CLI_CHECK_H
#define KLPCTL_CLI_CHECK_H

#include "cli/args.h"

int cmd_check(const struct args *args);

#endif
