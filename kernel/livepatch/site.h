/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The patched functions, and what ftrace does at each. The caller holds klp_mutex.
 * After the targets change, klp_sites_arm() or klp_sites_disarm() brings ftrace in line.
 */
#ifndef _KLP_SITE_H
#define _KLP_SITE_H

#include "record.h"

struct klp_site *klp_site_get(const struct klp_symtab *tab, unsigned long addr,
			      const struct klp_where *where);
void klp_site_put(struct klp_site *site);
const struct klp_site *klp_site_next(const struct klp_site *site);
void klp_sites_resolve(struct list_head *stack);
int klp_sites_arm(void);
int klp_sites_disarm(void);
void klp_sites_promote(void);

#define klp_for_each_site(site) for (site = NULL; (site = klp_site_next(site));)

#endif /* _KLP_SITE_H */
