// SPDX-License-Identifier: GPL-2.0
/*
 * The entry points for modules that come and go: patch modules, and the targets of patches.
 *
 * A target is patched before any of its code runs, and unpatched once its last RCU reader has
 * left. So its sites get both views at once, and no task has to switch.
 */

#include <linux/ftrace_redirect.h>

#include "core.h"

#define KLP_DISABLE_POLL_MS	20

static bool klp_refuse_stale;
module_param_named(refuse_stale, klp_refuse_stale, bool, 0644);

/* Claim the patch's name, and take a reference to its module. */
static int klp_patch_register(struct klp_patch_rec *patch)
{
	const struct klp_patch_rec *other;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(other) {
		if (other->mod == patch->mod && (other->state < KLP_RELEASED || other->dir))
			return klp_refuse_patch(-EEXIST, patch, "its module has a patch already");
	}
	if (!try_module_get(patch->mod))
		return klp_refuse_patch(-ENODEV, patch, "its module is leaving");

	patch->deadline_ms = READ_ONCE(klp_default_deadline_ms);
	/* Its directory appears before its transition starts, and must not look finished. */
	patch->in_transition = true;
	klp_record_register(patch);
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
	struct klp_patch_rec *rec = klp_record_create(patch);
	int err;

	if (IS_ERR(rec))
		return PTR_ERR(rec);

	klp_release_flush();
	err = klp_patch_register(rec);
	if (err) {
		klp_record_free(rec);
		return err;
	}

	err = klp_sysfs_add(rec);
	if (!err) {
		guard(mutex)(&klp_mutex);
		err = klp_patch_enable(rec);
		if (!err)
			klp_free_released_patch(rec->mod);
	}
	if (err)
		klp_patch_discard(rec);
	return err;
}
EXPORT_SYMBOL_GPL(klp_enable_patch);

static struct klp_object_rec *klp_object_for(struct klp_patch_rec *patch, const struct module *mod)
{
	struct klp_object_rec *obj;

	klp_for_each_object_rec(patch, obj) {
		if (obj->is_module && !strcmp(obj->name, mod->name))
			return obj;
	}
	return NULL;
}

static unsigned int klp_object_nr_hooked(const struct klp_object_rec *obj)
{
	const struct klp_func_rec *func;
	unsigned int nr = 0;

	klp_for_each_func_rec(obj, func)
		nr += func->site->hooked;
	return nr;
}

static void klp_object_revert(struct klp_object_rec *obj)
{
	unsigned int nr_hooked = klp_object_nr_hooked(obj);

	klp_object_set_patched(obj, false);
	obj->patch->ftrace_died |= !!klp_sites_disarm();
	/* Stock waits so whenever it unhooks a function, which lets a preempted task leave it. */
	if (klp_object_nr_hooked(obj) < nr_hooked)
		synchronize_rcu_tasks();
	klp_object_post_unpatch(obj);
	klp_object_unbind(obj);
}

static int klp_object_apply(struct klp_object_rec *obj, struct module *mod)
{
	int err = klp_object_bind(obj, mod);

	/* Another build loads unpatched: the machine may need it to boot, or to be reached. */
	if (err == -ESTALE && !READ_ONCE(klp_refuse_stale)) {
		WRITE_ONCE(obj->stale, true);
		return 0;
	}
	if (err)
		return err == -ESTALE ? -ENOEXEC : err;
	pr_notice("applying patch '%s' to loading module '%s'\n", obj->patch->name, mod->name);
	err = klp_object_pre_patch(obj) ?: klp_objects_arm(obj, 1);
	if (err) {
		klp_object_revert(obj);
		return err;
	}
	/* A patch in transition gets its post_patch callbacks when that ends. */
	if (obj->patch != klp_patch_in_transition())
		klp_object_post_patch(obj);
	return 0;
}

/*
 * A module's exit function need not wait for RCU readers, because the loader does so before
 * it frees the module. We undo the patches earlier than that, so we wait too. An unpatch
 * callback may withdraw a pointer to patch code in the same way.
 */
static void klp_module_revert(struct module *mod)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;
	bool may_have_readers = true;

	klp_for_each_stacked(patch) {
		obj = klp_object_for(patch, mod);
		if (!obj || obj->stage == KLP_UNBOUND)
			continue;
		if (may_have_readers)
			synchronize_rcu();
		klp_object_pre_unpatch(obj);
		if (obj->desc->callbacks.pre_unpatch)
			synchronize_rcu();
		pr_notice("reverting patch '%s' on unloading module '%s'\n",
			  patch->name, mod->name);
		klp_object_revert(obj);
		klp_rules_reset();
		may_have_readers = obj->desc->callbacks.post_unpatch;
	}

	/* Kept patches have relocations too. */
	klp_for_each_record(patch) {
		obj = patch->state <= KLP_LISTED ? klp_object_for(patch, mod) : NULL;
		if (!obj)
			continue;
		if (obj->relocated && may_have_readers) {
			synchronize_rcu();
			may_have_readers = false;
		}
		klp_relocs_clear(obj);
		WRITE_ONCE(obj->stale, false);
	}
	mod->klp_alive = false;
}

/**
 * klp_module_coming - apply the patches for a module, before any of its code runs
 * @mod: the module, which ftrace knows already
 *
 * A patch that is for another build of it is passed over.
 *
 * Return: 0, or an error that refuses the module, with nothing applied.
 */
int klp_module_coming(struct module *mod)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;
	int err;

	guard(mutex)(&klp_mutex);
	mod->klp_alive = true;
	klp_for_each_stacked(patch) {
		obj = klp_object_for(patch, mod);
		if (!obj)
			continue;
		/* The rules lack this module's code, in which post_patch may start a task. */
		klp_rules_reset();
		err = klp_object_apply(obj, mod);
		if (err) {
			pr_warn("patch '%s' failed for module '%s', refusing to load module '%s'\n",
				patch->name, mod->name, mod->name);
			klp_module_revert(mod);
			return err;
		}
	}
	klp_sites_promote();

	klp_for_each_stacked(patch) {
		obj = klp_object_for(patch, mod);
		if (obj && obj->stale)
			klp_report_stale(obj);
	}
	return 0;
}

/* Disable the patch of @mod, if it has one and that can be done now. Return true until released. */
static bool klp_try_disable_patch(const struct module *mod)
{
	struct klp_patch_rec *patch, *busy;

	guard(mutex)(&klp_mutex);
	busy = klp_patch_in_transition();
	klp_for_each_record(patch) {
		if (patch->mod != mod || patch->state >= KLP_RELEASED)
			continue;
		if (patch->state != KLP_LISTED)
			return true;

		WRITE_ONCE(patch->deadline_ms, 0);
		klp_patch_set_keep(patch, false);
		if (patch->enabled && (busy ? busy == patch : !ftrace_is_dead())) {
			pr_warn("'%s': its module is leaving, so it is disabled\n", patch->name);
			klp_patch_set_enabled(patch, false);
		}
		return true;
	}
	return false;
}

/**
 * klp_module_disable_patch - take a leaving module's patch out, if it still has one
 * @mod: any module, before anything of it is undone
 * @killable: give up if the current task is killed
 *
 * A patch module whose init function fails, or that is removed by force, leaves
 * whatever its reference count says. Its patch is disabled and released first,
 * however long that takes.
 *
 * Return: 0, or -EINTR with the patch's reference to @mod not yet dropped.
 */
int klp_module_disable_patch(struct module *mod, bool killable)
{
	while (is_livepatch_module(mod) && klp_try_disable_patch(mod)) {
		if (killable && fatal_signal_pending(current))
			return -EINTR;
		/* The patch may have replaced the function that this task sleeps in. */
		__klp_sched_try_switch();
		schedule_timeout_idle(msecs_to_jiffies(KLP_DISABLE_POLL_MS));
	}
	return 0;
}

/**
 * klp_module_going - take the patches off a module that is leaving
 * @mod: the module, which ftrace still knows
 */
void klp_module_going(struct module *mod)
{
	if (is_livepatch_module(mod))
		klp_release_flush();

	guard(mutex)(&klp_mutex);
	klp_free_released_patch(mod);
	klp_module_revert(mod);
}
