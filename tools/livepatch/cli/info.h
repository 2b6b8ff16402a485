/* SPDX-License-Identifier: GPL-2.0 */
/* The command that describes a patch's file. It reads nothing else. */
#ifndef KLPCTL_CLI_INFO_H
#define KLPCTL_CLI_INFO_H

#include <stdbool.h>

#include "cli/args.h"
#include "elf/image.h"

int cmd_info(const struct args *args);

/* The same, for a patch that is in memory. */
void print_info(const struct image *patch, bool json);

#endif
