/* SPDX-License-Identifier: GPL-2.0 */
/* Going back to the previous set of patches, in the kernel and in the store. Needs root. */
#ifndef KLPCTL_BOOT_ROLLBACK_H
#define KLPCTL_BOOT_ROLLBACK_H

#include "change/options.h"

int roll_back(const char *root, const struct change_options *opts);

#endif
