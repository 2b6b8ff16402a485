/* SPDX-License-Identifier: GPL-2.0 */
#ifndef KLPCTL_DEPLOY_APPLY_H
#define KLPCTL_DEPLOY_APPLY_H

#include "change/options.h"

int apply_package(const char *root, const char *release, bool unattended,
		  const struct change_options *opts);

#endif
