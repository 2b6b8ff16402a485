/* SPDX-License-Identifier: GPL-2.0 */
/* klpctl history, and fixed --at. */
#ifndef KLPCTL_CLI_HISTORY_H
#define KLPCTL_CLI_HISTORY_H

#include "cli/args.h"

int cmd_history(const struct args *args);
/* Answer for the time in @args, and for @cves, which have been checked. */
int print_fixed_at(const struct args *args, const struct strings *cves);

#endif
