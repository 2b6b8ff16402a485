/* SPDX-License-Identifier: GPL-2.0 */
/* Every patch that is loaded, or installed for the running release. */
#ifndef KLPCTL_CLI_INVENTORY_H
#define KLPCTL_CLI_INVENTORY_H

#include "running/effect.h"

/* @patches starts zeroed. The store is the one under @root, or under / if that is NULL. */
int patches_read(struct patches *patches, const char *root);

#endif
