/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a patch can follow those on the stack. The caller holds klp_mutex. */
#ifndef _KLP_STATE_H
#define _KLP_STATE_H

#include "record.h"

bool klp_states_compatible(const struct klp_patch_rec *patch);

#endif /* _KLP_STATE_H */
