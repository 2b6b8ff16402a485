/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turn the static branches in a unit's assembly into ordinary tests of their keys. Stock cannot
 * switch a branch in a patch if its key is in a module.
 */
#ifndef KLPCTL_TREE_STATIC_KEYS_H
#define KLPCTL_TREE_STATIC_KEYS_H

#include "arch/arch.h"

/* Rewrite the file @path. A branch whose form is not recognised stays as it is. */
int test_keys_at_run_time(const struct arch *arch, const char *path);

#endif
