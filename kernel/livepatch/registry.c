// SPDX-License-Identifier: GPL-2.0
/* The list of all records of patches, whatever their life. */

#include "lock.h"
#include "registry.h"

static LIST_HEAD(klp_records);

/* The record after @patch, or the first if that is NULL; NULL after the last. */
struct klp_patch_rec *klp_registry_next(const struct klp_patch_rec *patch)
{
	struct list_head *next = patch ? patch->node.next : klp_records.next;

	lockdep_assert_held(&klp_mutex);
	return next == &klp_records ? NULL : list_entry(next, struct klp_patch_rec, node);
}

void klp_registry_add(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);
	list_add_tail(&patch->node, &klp_records);
}

void klp_registry_remove(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);
	list_del(&patch->node);
}
