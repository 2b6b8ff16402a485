/* SPDX-License-Identifier: GPL-2.0 */
/* Every record of a patch, oldest first. The caller holds klp_mutex. */
#ifndef _KLP_REGISTRY_H
#define _KLP_REGISTRY_H

#include "record.h"

struct klp_patch_rec *klp_registry_next(const struct klp_patch_rec *patch);
void klp_registry_add(struct klp_patch_rec *patch);
void klp_registry_remove(struct klp_patch_rec *patch);

#define klp_for_each_record(patch) for (patch = NULL; (patch = klp_registry_next(patch));)

#endif /* _KLP_REGISTRY_H */
