/* SPDX-License-Identifier: GPL-2.0 */
/* From an author's tables to a record. Only klp_descriptor_adopt() needs klp_mutex. */
#ifndef _KLP_DESCRIPTOR_H
#define _KLP_DESCRIPTOR_H

#include "record.h"

struct klp_patch_rec *klp_descriptor_read(struct klp_patch *desc);
void klp_descriptor_adopt(const struct klp_patch_rec *patch);
void klp_descriptor_free(struct klp_patch_rec *patch);

#endif /* _KLP_DESCRIPTOR_H */
