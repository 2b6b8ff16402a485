// SPDX-License-Identifier: GPL-2.0
/* The requests that change the stack of patches: load, enable, disable and keep. */

#include "internal.h"

unsigned int klp_default_deadline_ms;

static int klp_check_idle(const struct klp_patch_rec *patch)
{
	if (!klp_acting_patch)
		return 0;
	return klp_refuse(-EBUSY, &(struct klp_where){ patch->name },
			  "patch '%s' is in transition", klp_acting_patch->name);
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
			return err;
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

static int klp_patch_enable(struct klp_patch_rec *patch)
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
	klp_view_resolve(&klp_stack, &klp_sites);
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
	if (patch == klp_acting_patch) {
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

/* Claim the patch's name, and pin its module. */
static int klp_patch_register(struct klp_patch_rec *patch)
{
	struct klp_where where = { patch->name };
	const struct klp_patch_rec *other;

	guard(mutex)(&klp_mutex);
	list_for_each_entry(other, &klp_records, node) {
		if (other->mod == patch->mod && (other->life < KLP_RELEASED || other->dir))
			return klp_refuse(-EEXIST, &where, "its module has a patch already");
	}
	if (!try_module_get(patch->mod))
		return klp_refuse(-ENODEV, &where, "its module is leaving");

	patch->deadline_ms = READ_ONCE(klp_default_deadline_ms);
	/* Its directory comes first, and must not read as if it were done. */
	patch->in_transition = true;
	list_add_tail(&patch->node, &klp_records);
	klp_descriptor_adopt(patch);
	return 0;
}

/**
 * klp_enable_patch - put a patch in force
 * @patch: the author's tables
 *
 * Resolves the symbols of the objects that are loaded, runs their pre_patch
 * callbacks, and starts to move tasks to the new code. That may go on after
 * this returns. The patch appears in /sys/kernel/livepatch, and its module
 * cannot be removed until it has been disabled or replaced.
 *
 * Context: The module's init function, which should return the result.
 * Return: 0, or a negative errno with nothing changed and the cause in the log.
 */
int klp_enable_patch(struct klp_patch *patch)
{
	struct klp_patch_rec *rec = klp_descriptor_read(patch);
	int err;

	if (IS_ERR(rec))
		return PTR_ERR(rec);

	klp_release_flush();
	err = klp_patch_register(rec);
	if (err) {
		klp_descriptor_free(rec);
		return err;
	}

	err = klp_sysfs_add(rec);
	if (!err) {
		guard(mutex)(&klp_mutex);
		err = klp_patch_enable(rec);
		if (!err)
			klp_patch_forget(rec->mod);
	}
	if (err)
		klp_patch_discard(rec);
	return err;
}
EXPORT_SYMBOL_GPL(klp_enable_patch);
