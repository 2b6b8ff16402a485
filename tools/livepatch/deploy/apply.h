/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_DEPLOY_APPLY_H
#define KLPCTL_DEPLOY_APPLY_H

#include "cli/args.h"

int cmd_apply(const struct args *args);

#endif
