/* SPDX-License-Identifier: GPL-2.0 */
/* One object of a patch: its binding and its callbacks. The caller holds klp_mutex. */
#ifndef _KLP_OBJECT_H
#define _KLP_OBJECT_H

#include "record.h"

int klp_object_bind(struct klp_object_rec *obj, struct module *mod);
void klp_object_unbind(struct klp_object_rec *obj);
void klp_object_set_patched(struct klp_object_rec *obj, bool patched);
int klp_objects_arm(struct klp_object_rec *objs, unsigned int nr);
int klp_object_pre_patch(struct klp_object_rec *obj);
void klp_object_post_patch(struct klp_object_rec *obj);
void klp_object_pre_unpatch(struct klp_object_rec *obj);
void klp_object_post_unpatch(struct klp_object_rec *obj);

#endif /* _KLP_OBJECT_H */
