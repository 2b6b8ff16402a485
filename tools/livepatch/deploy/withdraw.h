/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_DEPLOY_WITHDRAW_H
#define KLPCTL_DEPLOY_WITHDRAW_H

#include "cli/args.h"

int cmd_withdraw(const struct args *args);

#endif
