/* SPDX-License-Identifier: GPL-2.0 */
/* The end of a patch: of its reference to its module, its directory and its record. */
#ifndef _KLP_RELEASE_H
#define _KLP_RELEASE_H

#include "record.h"

/* Under klp_mutex. */
void klp_patch_retire(struct klp_patch_rec *patch);
void klp_patch_forget(const struct module *mod);

/* Without it. */
void klp_patch_discard(struct klp_patch_rec *patch);
void klp_release_flush(void);

#endif /* _KLP_RELEASE_H */
