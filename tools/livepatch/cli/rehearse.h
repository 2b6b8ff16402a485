/* SPDX-License-Identifier: GPL-2.0 */
/* The command that predicts what loading a patch would do. It needs root, and loads nothing. */
#ifndef KLPCTL_CLI_REHEARSE_H
#define KLPCTL_CLI_REHEARSE_H

#include "cli/args.h"

int cmd_rehearse(const struct args *args);

#endif
