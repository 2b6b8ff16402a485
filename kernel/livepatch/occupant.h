/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Searching the module of a patch that no view has. These sleep, so the caller does
 * not hold klp_mutex, and sees to it that the record and its "life" stay.
 */
#ifndef _KLP_OCCUPANT_H
#define _KLP_OCCUPANT_H

#include "record.h"

bool klp_needs_sleep(const struct klp_patch_rec *patch);
bool klp_occupies(struct task_struct *task, const struct klp_patch_rec *patch,
		  unsigned int waited_ms, struct klp_blocker *why);
struct task_struct *klp_find_occupant(struct klp_patch_rec *patch, ktime_t since,
				      struct klp_blocker *why);

#endif /* _KLP_OCCUPANT_H */
