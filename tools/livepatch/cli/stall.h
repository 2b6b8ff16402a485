/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that act on a stalled transition. They need root, and fail if none is open. */
#ifndef KLPCTL_CLI_STALL_H
#define KLPCTL_CLI_STALL_H

#include "cli/args.h"

int cmd_signal(const struct args *args);
int cmd_force(const struct args *args);

#endif
