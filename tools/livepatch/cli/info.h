/* SPDX-License-Identifier: GPL-2.0 */
/* The command that describes a patch file. It reads nothing but that file. */
#ifndef KLPCTL_CLI_INFO_H
#define KLPCTL_CLI_INFO_H

#include <stdbool.h>

#include "cli/args.h"
#include "elf/image.h"

int cmd_info(const struct args *args);

/* Print the output of "info" for a patch that is open already. The fuzzer calls this. */
void print_info(const struct image *patch, bool json);

#endif
