// SPDX-License-Identifier: GPL-2.0
/* The requests that change the stack of patches: enable, disable and keep. */

#include "lock.h"
#include "name.h"
#include "object.h"
#include "patch.h"
#include "release.h"
#include "site.h"
#include "stack.h"
#include "state.h"
#include "symbol.h"
#include "transition.h"

static int klp_check_idle(const struct klp_patch_rec *patch)
{
	if (!klp_acting_patch())
		return 0;
	return klp_refuse(-EBUSY, &(struct klp_where){ patch->name },
			  "patch '%s' is in transition", klp_acting_patch()->name);
}

static int klp_patch_bind(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;

	klp_for_each_object_rec(patch, obj) {
		struct module *mod = obj->is_module ? klp_find_module(obj->name) : NULL;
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
	patch->life = KLP_LISTED;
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
	klp_stack_resolve();
	err = klp_sites_arm();
	if (err) {
		klp_transition_cancel();
		return klp_refuse(err, &(struct klp_where){ patch->name }, "ftrace has shut down");
	}
	klp_for_each_object_rec(patch, obj)
		klp_object_pre_unpatch(obj);
	klp_transition_start();
	return 0;
}

/* Start a listed patch's transition, or reverse the one that it is in. */
int klp_patch_set_enabled(struct klp_patch_rec *patch, bool enabled)
{
	lockdep_assert_held(&klp_mutex);

	if (patch->enabled == enabled)
		return klp_refuse(-EINVAL, &(struct klp_where){ patch->name }, "it is %s already",
				  enabled ? "enabled" : "disabled");
	if (enabled && !module_is_live(patch->mod))
		return klp_refuse(-ENODEV, &(struct klp_where){ patch->name },
				  "its module is leaving");
	if (patch == klp_acting_patch()) {
		klp_transition_reverse();
		return 0;
	}
	return enabled ? klp_patch_enable(patch) : klp_patch_disable(patch);
}

void klp_patch_set_keep(struct klp_patch_rec *patch, bool keep)
{
	lockdep_assert_held(&klp_mutex);

	WRITE_ONCE(patch->keep, keep);
	if (!keep && !patch->in_view[0] && !patch->in_view[1])
		klp_patch_retire(patch);
}
