/* SPDX-License-Identifier: GPL-2.0 */
/* Withdrawing a package of patches, as its prerm does. */
#ifndef KLPCTL_DEPLOY_WITHDRAW_H
#define KLPCTL_DEPLOY_WITHDRAW_H

#include "change/options.h"

/*
 * Uninstall and unload the patches of every version of the package for @release (NULL: the running
 * one).
 */
int withdraw_package(const char *root, const char *release, const struct change_options *opts);

#endif
