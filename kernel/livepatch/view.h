/* SPDX-License-Identifier: GPL-2.0 */
/* Working out views. These have no state: the caller owns the lists, and locks them. */
#ifndef _KLP_VIEW_H
#define _KLP_VIEW_H

#include "record.h"

void klp_view_plan(struct list_head *stack, struct klp_patch_rec *patch, bool enable, u8 next);
void klp_view_settle(struct list_head *stack, u8 view);
void klp_view_resolve(struct list_head *stack, struct list_head *sites);

#endif /* _KLP_VIEW_H */
