/* SPDX-License-Identifier: GPL-2.0 */
/* The command that says which CVEs are fixed now. It changes nothing. */
#ifndef KLPCTL_CLI_FIXED_H
#define KLPCTL_CLI_FIXED_H

#include "cli/args.h"

int cmd_fixed(const struct args *args);

#endif
