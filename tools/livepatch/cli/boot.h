/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that the systemd units run, and "rollback". */
#ifndef KLPCTL_CLI_BOOT_H
#define KLPCTL_CLI_BOOT_H

#include "cli/args.h"

int cmd_boot(const struct args *args);
int cmd_confirm(const struct args *args);
int cmd_rollback(const struct args *args);

#endif
