/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_DEPLOY_WITHDRAW_H
#define KLPCTL_DEPLOY_WITHDRAW_H

#include "change/options.h"

int withdraw_package(const char *root, const char *release, const struct change_options *opts);

#endif
