/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that make, apply, withdraw and list Debian packages of patches. */
#ifndef KLPCTL_CLI_PACKAGES_H
#define KLPCTL_CLI_PACKAGES_H

#include "cli/args.h"

int cmd_package(const struct args *args);
int cmd_apply(const struct args *args);
int cmd_withdraw(const struct args *args);
int cmd_reject(const struct args *args);
int cmd_packages(const struct args *args);

#endif
