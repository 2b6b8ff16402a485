/* SPDX-License-Identifier: GPL-2.0 */
/* The files of a patch. They take klp_mutex, so the caller must not hold it. */
#ifndef _KLP_SYSFS_H
#define _KLP_SYSFS_H

#include "record.h"

/* After a failure too, klp_dirs_remove() takes away what there is. */
int klp_sysfs_add(struct klp_patch_rec *patch);

#endif /* _KLP_SYSFS_H */
