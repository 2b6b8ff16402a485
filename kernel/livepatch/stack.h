/* SPDX-License-Identifier: GPL-2.0 */
/* The stack of patches. The caller holds klp_mutex; to walk it, RCU will do. */
#ifndef _KLP_STACK_H
#define _KLP_STACK_H

#include "record.h"

struct klp_patch_rec *klp_stack_next(const struct klp_patch_rec *patch);
void klp_stack_plan(struct klp_patch_rec *patch, bool enable, u8 next);
void klp_stack_settle(u8 view);
void klp_stack_resolve(void);
void klp_stack_remove(struct klp_patch_rec *patch);

#define klp_for_each_stacked(patch) for (patch = NULL; (patch = klp_stack_next(patch));)

#endif /* _KLP_STACK_H */
