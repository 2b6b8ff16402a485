/* SPDX-License-Identifier: GPL-2.0 */
/* Applying a package of patches, as its postinst does. */
#ifndef KLPCTL_DEPLOY_APPLY_H
#define KLPCTL_DEPLOY_APPLY_H

#include "change/options.h"

/*
 * Put the unpacked package for @release (NULL: the running one) in force, and install it for boot.
 * With @unattended, refuse a version that is rejected, or with which a fix would be lost.
 */
int apply_package(const char *root, const char *release, bool unattended,
		  const struct change_options *opts);

#endif
