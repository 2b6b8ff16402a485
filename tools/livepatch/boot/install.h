/* SPDX-License-Identifier: GPL-2.0 */
/* The commands of the store. None changes the running kernel. */
#ifndef KLPCTL_BOOT_INSTALL_H
#define KLPCTL_BOOT_INSTALL_H

#include "cli/args.h"

int cmd_install(const struct args *args);
int cmd_uninstall(const struct args *args);
int cmd_installed(const struct args *args);

#endif
