/* SPDX-License-Identifier: GPL-2.0 */
/* The commands that change or list the installed patches. None changes the running kernel. */
#ifndef KLPCTL_CLI_INSTALL_H
#define KLPCTL_CLI_INSTALL_H

#include "cli/args.h"

int cmd_install(const struct args *args);
int cmd_uninstall(const struct args *args);
int cmd_installed(const struct args *args);

#endif
