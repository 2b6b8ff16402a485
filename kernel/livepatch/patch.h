/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The requests that change the stack. The caller holds klp_mutex. A refusal is
 * logged, and changes nothing.
 */
#ifndef _KLP_PATCH_H
#define _KLP_PATCH_H

#include "record.h"

int klp_patch_enable(struct klp_patch_rec *patch);
int klp_patch_set_enabled(struct klp_patch_rec *patch, bool enabled);
void klp_patch_set_keep(struct klp_patch_rec *patch, bool keep);

#endif /* _KLP_PATCH_H */
