/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_CLI_PACKAGE_H
#define KLPCTL_CLI_PACKAGE_H

#include "cli/args.h"

int cmd_package(const struct args *args);

#endif
