/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_PACKAGE_CREATE_H
#define KLPCTL_PACKAGE_CREATE_H

#include "cli/args.h"

int cmd_package(const struct args *args);

#endif
