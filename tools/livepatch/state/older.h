/* SPDX-License-Identifier: GPL-2.0 */
/* Find the changes that reach only new objects, mounts or loads of a module. */
#ifndef KLPCTL_STATE_OLDER_H
#define KLPCTL_STATE_OLDER_H

#include "state/edits.h"

/* True for the name of a function that runs only when a file system is mounted. */
bool runs_only_at_mount(const char *function);
/* Add each such change to plan->gaps. */
void check_older_objects(struct plan *plan, const struct edits *edits);

#endif
