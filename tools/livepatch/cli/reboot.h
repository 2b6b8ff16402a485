/* SPDX-License-Identifier: GPL-2.0 */
/* The commands "would-lose" and "needs-reboot". */
#ifndef KLPCTL_CLI_REBOOT_H
#define KLPCTL_CLI_REBOOT_H

#include "cli/args.h"

int cmd_would_lose(const struct args *args);
int cmd_needs_reboot(const struct args *args);

#endif
