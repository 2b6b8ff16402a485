// SPDX-License-Identifier: GPL-2.0
/*
 * The requests that change the stack of patches: enable, disable and keep. An enable first
 * checks the system states, which tell later patches what earlier ones changed besides code.
 */

#include "host.h"

#define klp_for_each_state(patch, state) \
	for (state = (patch)->states; (state) && (state)->id; (state)++)

/**
 * klp_get_state - find one of a patch's own system states
 * @patch: the patch
 * @id: the state's identifier
 *
 * Context: Any.
 * Return: the entry in &klp_patch.states, or NULL.
 */
struct klp_state *klp_get_state(struct klp_patch *patch, unsigned long id)
{
	struct klp_state *state;

	klp_for_each_state(patch, state) {
		if (state->id == id)
			return state;
	}
	return NULL;
}
EXPORT_SYMBOL_GPL(klp_get_state);

/**
 * klp_get_prev_state - find a system state as the earlier patches left it
 * @id: the state's identifier
 *
 * Looks at the patches below the one in transition, including those that it
 * replaces. The result is good until that transition's last callback returns.
 *
 * Context: Any, but meant for callbacks.
 * Return: the entry of the topmost such patch that has one. NULL if none has,
 * or if no transition is open.
 */
struct klp_state *klp_get_prev_state(unsigned long id)
{
	struct klp_patch_rec *patch, *in_transition;
	struct klp_state *found = NULL;

	rcu_read_lock();
	in_transition = klp_patch_in_transition();
	klp_for_each_stacked(patch) {
		if (!in_transition || patch == in_transition)
			break;
		found = klp_get_state(patch->desc, id) ?: found;
	}
	rcu_read_unlock();
	return found;
}
EXPORT_SYMBOL_GPL(klp_get_prev_state);

/* True unless @patch takes a state back to an older version, or is cumulative and lacks one. */
static bool klp_states_compatible(const struct klp_patch_rec *patch)
{
	const struct klp_patch_rec *earlier;
	const struct klp_state *state;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_stacked(earlier) {
		klp_for_each_state(earlier->desc, state) {
			const struct klp_state *ours = klp_get_state(patch->desc, state->id);

			if (ours ? ours->version < state->version : patch->replace)
				return false;
		}
	}
	return true;
}

static int klp_check_idle(const struct klp_patch_rec *patch)
{
	if (!klp_patch_in_transition())
		return 0;
	return klp_refuse_patch(-EBUSY, patch, "patch '%s' is in transition",
				klp_patch_in_transition()->name);
}

static int klp_patch_bind(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;

	klp_for_each_object_rec(patch, obj) {
		struct module *mod = obj->is_module ? klp_module_by_name(obj->name) : NULL;
		int err = mod || !obj->is_module ? klp_object_bind(obj, mod) : 0;

		if (err) {
			while (obj-- > patch->objs)
				klp_object_unbind(obj);
			return err == -ESTALE ? -ENOEXEC : err;
		}
	}
	return 0;
}

static int klp_patch_arm(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;

	klp_for_each_object_rec(patch, obj) {
		int err = klp_object_pre_patch(obj);

		if (err)
			return err;
	}
	return klp_objects_arm(patch->objs, patch->nr_objs);
}

/* Start the transition to a patch that is loading, or kept. */
int klp_patch_enable(struct klp_patch_rec *patch)
{
	int err = klp_check_idle(patch);

	if (err)
		return err;
	if (!klp_states_compatible(patch)) {
		pr_err("Livepatch patch (%s) is not compatible with the already installed livepatches.\n",
		       patch->name);
		return -EINVAL;
	}
	err = klp_patch_bind(patch);
	if (err)
		return err;

	pr_notice("enabling patch '%s'\n", patch->name);
	klp_transition_prepare(patch, true);
	err = klp_patch_arm(patch);
	if (err) {
		pr_warn("failed to enable patch '%s'\n", patch->name);
		klp_transition_cancel();
		return err;
	}
	patch->state = KLP_LISTED;
	klp_transition_start();
	return 0;
}

static int klp_patch_disable(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;
	int err = klp_check_idle(patch);

	if (err)
		return err;

	klp_transition_prepare(patch, false);
	err = klp_sites_arm();
	if (err) {
		klp_transition_cancel();
		return klp_refuse_patch(err, patch, "ftrace has shut down");
	}
	klp_for_each_object_rec(patch, obj)
		klp_object_pre_unpatch(obj);
	klp_transition_start();
	return 0;
}

/* Start a listed patch's transition, or reverse the one that it is in. */
int klp_patch_set_enabled(struct klp_patch_rec *patch, unsigned int enabled)
{
	lockdep_assert_held(&klp_mutex);

	if (patch->enabled == enabled)
		return klp_refuse_patch(-EINVAL, patch, "it is %s already",
					enabled ? "enabled" : "disabled");
	if (enabled && !module_is_live(patch->mod))
		return klp_refuse_patch(-ENODEV, patch, "its module is leaving");
	if (patch == klp_patch_in_transition()) {
		klp_transition_reverse();
		return 0;
	}
	return enabled ? klp_patch_enable(patch) : klp_patch_disable(patch);
}

/* Set whether a listed patch stays listed when disabled. This never fails. */
int klp_patch_set_keep(struct klp_patch_rec *patch, unsigned int keep)
{
	lockdep_assert_held(&klp_mutex);

	WRITE_ONCE(patch->keep, keep);
	if (!keep && !patch->in_view[0] && !patch->in_view[1])
		klp_patch_retire(patch);
	return 0;
}
