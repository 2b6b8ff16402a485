/* SPDX-License-Identifier: GPL-2.0 */
/*
 * ftrace cannot redirect a module's init and exit code. But the loader calls it through two
 * pointers in struct module, and a patch can change those.
 */
#ifndef KLPCTL_EXTRACT_MODULE_INIT_H
#define KLPCTL_EXTRACT_MODULE_INIT_H

#include "extract/plan.h"

/*
 * Let the patch copy the init and exit functions of each module in which the diffs edit one. Call
 * assign_reasons() first. Returns true if the actions must be chosen again.
 */
bool allow_init_copies(struct plan *plan);
/* True for the function that module_init() or module_exit() names. */
bool is_module_entry(const struct atom *atom);

#endif
