// SPDX-License-Identifier: GPL-2.0
/*
 * The two views that follow from a stack of patches. In a view, the topmost
 * patch that names a function wins; if none does, the original runs. Outside a
 * transition the two are the same.
 */

#include "view.h"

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
	struct klp_fix *fix;

	klp_for_each_object_rec(patch, obj) {
		if (!obj->patched)
			continue;
		klp_for_each_fix(obj, fix)
			fix->site->pick = fix;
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
			site->fix[view] = site->pick;
			WRITE_ONCE(site->target[view], site->pick ? site->pick->code.start : 0);
			site->pick = NULL;
		}
	}
}
