// SPDX-License-Identifier: GPL-2.0
/*
 * Works out the two views from the stack of patches, and where a task may not switch between
 * them. In a view, the topmost patch that names a function wins; if none does, the original
 * runs. Outside a transition the two views are the same.
 *
 * A task may not switch while it has a frame in code that it would leave behind. That is the
 * whole function at each affected site, and the site itself, where the ftrace handler may have
 * chosen already. Of an unmarked patch the whole module counts, because a replacement that made
 * a tail call leaves only its helper on the stack.
 */

#include "host.h"

LIST_HEAD(klp_sites);
LIST_HEAD(klp_patch_stack);

/* Make view @next a copy of the other, but with @patch, which is on @stack, enabled or not. */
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

/* Both ends count: a return address can be at the end, and a preempted task at the start. */
static void klp_add_code(struct klp_ranges *set, const struct klp_code *code, int margin)
{
	klp_ranges_add(set, code->start + margin, code->start + code->size - margin);
	for (unsigned int i = 0; i < code->nr_cold; i++)
		klp_ranges_add(set, code->cold[i].first + margin, code->cold[i].last - margin);
}

/* True if a task that switches to view @to stops running some code of @patch. */
bool klp_view_leaves_patch(const struct klp_patch_rec *patch, u8 to)
{
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	if (!patch->in_view[!to])
		return false;
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func) {
			if (func->site && func->site->func[!to] == func &&
			    klp_site_affected(func->site))
				return true;
		}
	}
	return !patch->in_view[to];
}

static void klp_add_module(struct klp_unsafe_ranges *unsafe, struct klp_patch_rec *patch, u8 to)
{
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	klp_ranges_add(&unsafe->modules, text.first, text.last);
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func) {
			/* Leave out both ends, where a frame may be a neighbouring function's. */
			if (func->site && func->site->func[to] == func)
				klp_add_code(&unsafe->staying, &func->code, 1);
		}
	}
}

static void klp_rules_fill(struct klp_switch_rules *rules, u8 to)
{
	struct klp_unsafe_ranges *unsafe = &rules->unsafe;
	struct klp_patch_rec *patch;
	const struct klp_site *site;

	list_for_each_entry(site, &klp_sites, node) {
		const struct klp_func_rec *func = site->func[!to];

		if (!klp_site_affected(site))
			continue;
		rules->nr_affected++;
		rules->nr_no_tail_calls += func && func->no_tail_calls;
		klp_ranges_add(&unsafe->code, site->old.start, site->ip + MCOUNT_INSN_SIZE);
		klp_add_code(&unsafe->code, func ? &func->code : &site->old, 0);
	}
	klp_for_each_stacked(patch) {
		if (!patch->marked && klp_view_leaves_patch(patch, to))
			klp_add_module(unsafe, patch, to);
	}
}

/* Drop klp_rules. Call this when the direction, or the set of sites, has changed. */
void klp_rules_reset(void)
{
	struct klp_switch_rules *old;

	old = rcu_replace_pointer(klp_rules, NULL, lockdep_is_held(&klp_mutex));
	if (old)
		kvfree_rcu(old, rcu);
}

/* Work klp_rules out if need be. Without memory, the transition tries again on its next pass. */
void klp_rules_prepare(void)
{
	struct klp_switch_rules count = { }, *rules;
	struct klp_unsafe_ranges *unsafe = &count.unsafe;
	unsigned int nr;

	lockdep_assert_held(&klp_mutex);

	if (rcu_access_pointer(klp_rules))
		return;

	klp_rules_fill(&count, klp_target_view);
	nr = unsafe->code.nr + unsafe->modules.nr + unsafe->staying.nr;
	rules = kvzalloc(struct_size(rules, store, nr), GFP_KERNEL | __GFP_NOWARN);
	if (!rules)
		return;
	unsafe = &rules->unsafe;
	unsafe->code.v = rules->store;
	unsafe->modules.v = unsafe->code.v + count.unsafe.code.nr;
	unsafe->staying.v = unsafe->modules.v + count.unsafe.modules.nr;

	klp_rules_fill(rules, klp_target_view);
	klp_ranges_sort(&unsafe->code);
	klp_ranges_sort(&unsafe->modules);
	klp_ranges_sort(&unsafe->staying);
	rcu_assign_pointer(klp_rules, rules);
}
