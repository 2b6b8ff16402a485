// SPDX-License-Identifier: GPL-2.0
/* The stack of patches: those that either view has, bottom first. */

#include <linux/rculist.h>

#include "lock.h"
#include "site.h"
#include "stack.h"
#include "view.h"

static LIST_HEAD(klp_stack);

/* The patch above @patch, or the lowest if that is NULL. @patch may just have been removed. */
struct klp_patch_rec *klp_stack_next(const struct klp_patch_rec *patch)
{
	const struct list_head *at = patch ? &patch->stack : &klp_stack;
	struct list_head *next;

	next = rcu_dereference_check(list_next_rcu(at), lockdep_is_held(&klp_mutex));
	return next == &klp_stack ? NULL : list_entry(next, struct klp_patch_rec, stack);
}

static void klp_stack_number(void)
{
	struct klp_patch_rec *patch;
	unsigned int order = 0;

	klp_for_each_stacked(patch)
		WRITE_ONCE(patch->order, ++order);
}

/* Make view @next the other one, with @patch put on top or left out. */
void klp_stack_plan(struct klp_patch_rec *patch, bool enable, u8 next)
{
	lockdep_assert_held(&klp_mutex);

	if (enable) {
		list_add_tail_rcu(&patch->stack, &klp_stack);
		klp_stack_number();
	}
	klp_view_plan(&klp_stack, patch, enable, next);
}

/* Make the other view the same as @view, which every task has. */
void klp_stack_settle(u8 view)
{
	lockdep_assert_held(&klp_mutex);
	klp_view_settle(&klp_stack, view);
}

/* Bring the sites' targets in line with the views. */
void klp_stack_resolve(void)
{
	klp_sites_resolve(&klp_stack);
}

/* For a patch that neither view has. */
void klp_stack_remove(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);
	list_del_rcu(&patch->stack);
	WRITE_ONCE(patch->order, 0);
	klp_stack_number();
}
