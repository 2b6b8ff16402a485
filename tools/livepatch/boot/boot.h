/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that the units run. "boot" puts new patches on probation; "confirm" ends that. */
#ifndef KLPCTL_BOOT_BOOT_H
#define KLPCTL_BOOT_BOOT_H

#include "cli/args.h"

int cmd_boot(const struct args *args);
int cmd_confirm(const struct args *args);

#endif
