/* SPDX-License-Identifier: GPL-2.0 */
/* A patch's relocations against one module. The caller holds klp_mutex. */
#ifndef _KLP_RELOC_H
#define _KLP_RELOC_H

#include "record.h"

int klp_relocs_apply(struct klp_object_rec *obj, const struct klp_symtab *tab);
void klp_relocs_clear(struct klp_object_rec *obj);

#endif /* _KLP_RELOC_H */
