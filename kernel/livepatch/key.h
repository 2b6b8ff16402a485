/* SPDX-License-Identifier: GPL-2.0 */
/* A patch's tests of one module's static keys. The caller holds klp_mutex. */
#ifndef _KLP_KEY_H
#define _KLP_KEY_H

#include "record.h"

#ifdef HAVE_JUMP_LABEL_LATE
int klp_keys_attach(struct klp_object_rec *obj);
void klp_keys_detach(struct klp_object_rec *obj);
#else
/* There is no klp_late_key either, so a patch with such tests has not loaded. */
static inline int klp_keys_attach(struct klp_object_rec *obj) { return 0; }
static inline void klp_keys_detach(struct klp_object_rec *obj) { }
#endif

#endif /* _KLP_KEY_H */
