/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that show the loaded and installed patches. They change nothing. */
#ifndef KLPCTL_CLI_LIST_H
#define KLPCTL_CLI_LIST_H

#include "cli/args.h"

int cmd_list(const struct args *args);
int cmd_status(const struct args *args);

#endif
