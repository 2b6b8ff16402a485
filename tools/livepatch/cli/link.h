/* SPDX-License-Identifier: GPL-2.0 */
/* The command that links patches. It needs no root, and their kernel need not be running. */
#ifndef KLPCTL_CLI_LINK_H
#define KLPCTL_CLI_LINK_H

#include "cli/args.h"

int cmd_link(const struct args *args);

#endif
