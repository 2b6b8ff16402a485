// SPDX-License-Identifier: GPL-2.0
/*
 * The two views that follow from a stack of patches. In a view, the topmost
 * patch that names a function wins; if none does, the original runs. Outside a
 * transition the two are the same.
 */

#include <linux/rculist.h>

#include "core.h"

/* Make view @next the other one with @patch, which is on @stack, enabled or disabled. */
void klp_view_plan(struct list_head *stack, struct klp_patch_rec *patch, bool enable, u8 next)
{
	struct klp_patch_rec *other;

	list_for_each_entry(other, stack, stack)
		other->in_view[next] = other->in_view[!next] && !(enable && patch->replace);
	patch->in_view[next] = enable;
}

/* Make the other view the same as @view, which every task has. */
void klp_view_settle(struct list_head *stack, u8 view)
{
	struct klp_patch_rec *patch;

	list_for_each_entry(patch, stack, stack)
		patch->in_view[!view] = patch->in_view[view];
}

static void klp_view_pick(const struct klp_patch_rec *patch)
{
	const struct klp_object_rec *obj;
	struct klp_func_rec *func;

	klp_for_each_object_rec(patch, obj) {
		if (!obj->patched)
			continue;
		klp_for_each_func_rec(obj, func)
			func->site->pick = func;
	}
}

/* Set both targets of each of @sites. Tasks are reading them, so each is written only once. */
void klp_view_resolve(struct list_head *stack, struct list_head *sites)
{
	const struct klp_patch_rec *patch;
	struct klp_site *site;

	for (int view = 0; view < 2; view++) {
		list_for_each_entry(patch, stack, stack) {
			if (patch->in_view[view])
				klp_view_pick(patch);
		}
		list_for_each_entry(site, sites, node) {
			site->func[view] = site->pick;
			WRITE_ONCE(site->target[view], site->pick ? site->pick->code.start : 0);
			site->pick = NULL;
		}
	}
}

/* The stack of patches: those that either view has, bottom first. */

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
