/* SPDX-License-Identifier: GPL-2.0 */
/* What a patch module's ELF image says. It never changes, so no lock is needed. */
#ifndef _KLP_IMAGE_H
#define _KLP_IMAGE_H

#include "record.h"

bool klp_module_is_marked(const struct module *pmod);
int klp_check_module_build(const struct klp_patch_rec *patch, const struct module *mod);

#endif /* _KLP_IMAGE_H */
