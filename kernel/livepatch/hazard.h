/* SPDX-License-Identifier: GPL-2.0 */
/* Working out what the open transition leaves behind. The caller holds klp_mutex. */
#ifndef _KLP_HAZARD_H
#define _KLP_HAZARD_H

#include "record.h"

bool klp_patch_is_left(const struct klp_patch_rec *patch, u8 to);
void klp_hazards_reset(void);
void klp_hazards_prepare(void);

#endif /* _KLP_HAZARD_H */
