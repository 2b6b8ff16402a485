/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A patch's directories. Adding and removing them waits for reads and writes, which
 * take klp_mutex, so the caller must not hold that. It serializes for each patch.
 */
#ifndef _KLP_DIR_H
#define _KLP_DIR_H

#include <linux/kobject.h>

#include "record.h"

int klp_dirs_add(struct klp_patch_rec *patch, const struct kobj_type *patch_type,
		 const struct kobj_type *object_type);
void klp_dirs_remove(struct klp_patch_rec *patch);

/* For those types: the release function, and the record of the patch or the object. */
void klp_dir_release(struct kobject *kobj);
void *klp_dir_rec(struct kobject *kobj);

#endif /* _KLP_DIR_H */
