/* SPDX-License-Identifier: GPL-2.0 */
/* The command that writes metrics, to stdout or atomically to a file. */
#ifndef KLPCTL_CLI_METRICS_H
#define KLPCTL_CLI_METRICS_H

#include "cli/args.h"

int cmd_metrics(const struct args *args);

#endif
