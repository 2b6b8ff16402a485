// SPDX-License-Identifier: GPL-2.0
/*
 * The end of a patch. We drop our reference to its module once no task is in it, and let the
 * loader free the module once that holds after its exit function too. While a task is in
 * the way, a worker keeps watching it. The record lasts until the module goes.
 */

#include "host.h"

/* The first time between two checks of such a task. It doubles up to KLP_POLL_MAX_MS. */
#define KLP_WATCH_FIRST_MS	20

/* How long rmmod waits for the last task to leave a patch's module. */
#define KLP_UNLOAD_WAIT_MS	15000

static void klp_remove_dirs_work_fn(struct work_struct *work);
static void klp_watch_work_fn(struct work_struct *work);
static DECLARE_WORK(klp_remove_dirs_work, klp_remove_dirs_work_fn);
static DECLARE_DELAYED_WORK(klp_watch_work, klp_watch_work_fn);
static DECLARE_WAIT_QUEUE_HEAD(klp_unload_waiters);

/* Under klp_mutex. */
static unsigned int klp_watch_ms;

static void klp_dir_remove(struct kobject **dir)
{
	kobject_del(*dir);
	kobject_put(*dir);
	*dir = NULL;
}

/* This waits for all reads and writes of the files, which may be waiting for klp_mutex. */
static void klp_dirs_remove(struct klp_patch_rec *patch)
{
	struct kernfs_node *polled;
	struct klp_object_rec *obj;

	lockdep_assert_not_held(&klp_mutex);

	if (!patch->dir)
		return;
	klp_faults_unwatch(patch);
	polled = sysfs_get_dirent(patch->dir->sd, "transition");
	klp_for_each_object_rec(patch, obj)
		klp_dir_remove(&obj->dir);
	klp_dir_remove(&patch->dir);

	/* Removing a file does not by itself wake those who poll it. */
	if (polled)
		sysfs_notify_dirent(polled);
	sysfs_put(polled);
}

static struct klp_patch_rec *klp_next_retired_dir(void)
{
	struct klp_patch_rec *patch;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(patch) {
		if (patch->state > KLP_LISTED && patch->dir)
			return patch;
	}
	return NULL;
}

/* Only this work removes the directory of a retired patch, so the record stays meanwhile. */
static void klp_remove_dirs_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;

	while ((patch = klp_next_retired_dir()))
		klp_dirs_remove(patch);
}

static void klp_put_module(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);

	patch->state = KLP_RELEASED;
	patch->forced_out = 0;
	if (patch->ftrace_died)
		pr_err("'%s': ftrace has shut down, so its module stays pinned\n", patch->name);
	else
		module_put(patch->mod);
}

/* Bring @patch->pin up to date. While one task stays in the module, no other matters. */
static void klp_watch_one(struct klp_patch_rec *patch) __must_hold(&klp_mutex)
{
	struct klp_blocker pin;

	/* Check every task afresh, unless we are only waiting for some to sleep. */
	if (patch->pin.reason != KLP_RUNNING)
		patch->epoch = klp_next_epoch();
	mutex_unlock(&klp_mutex);
	if (patch->user && !klp_task_uses_module(patch->user, patch, UINT_MAX, &pin))
		put_task_struct(xchg(&patch->user, NULL));
	if (!patch->user)
		patch->user = klp_find_module_user(patch, ktime_get(), &pin);
	mutex_lock(&klp_mutex);
	patch->pin = pin;
}

static void klp_watch_pinned(struct klp_patch_rec *patch)
{
	const char *kind = patch->forced_out ? "forced " : "";

	if (!patch->user) {
		if (patch->pin_logged)
			pr_notice("'%s': no %stask is left in its module\n", patch->name, kind);
		klp_put_module(patch);
	} else if (!patch->pin_logged) {
		pr_notice("'%s': its module stays pinned by a %stask: %s\n", patch->name, kind,
			  klp_pin_text(patch));
		patch->pin_logged = true;
	}
}

/*
 * Check each module that a task may be in, and return one whose removal we are to finish. Only
 * this moves a record on from %KLP_PINNED or %KLP_UNLOADING, so it may drop the mutex.
 */
static struct module *klp_watch_all(void)
{
	struct klp_patch_rec *patch;
	bool waiting = false;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(patch) {
		if (patch->state != KLP_PINNED && patch->state != KLP_UNLOADING)
			continue;
		klp_watch_one(patch);
		waiting |= !!patch->user;
		if (patch->state == KLP_PINNED) {
			klp_watch_pinned(patch);
		} else if (!patch->user) {
			WRITE_ONCE(patch->state, KLP_RELEASED);
			if (patch->removal_deferred)
				return patch->mod;
			wake_up_all(&klp_unload_waiters);
		}
	}
	if (waiting) {
		klp_watch_ms = min(2 * klp_watch_ms, KLP_POLL_MAX_MS);
		queue_delayed_work(KLP_UNBOUND_WQ, &klp_watch_work,
				   msecs_to_jiffies(klp_watch_ms));
	}
	return NULL;
}

static void klp_watch_work_fn(struct work_struct *work)
{
	struct module *mod;

	while ((mod = klp_watch_all())) {
		pr_notice("'%s': no task is left in its module, which is now removed\n", mod->name);
		module_finish_removal(mod);
	}
}

static void klp_watch(struct klp_patch_rec *patch, enum klp_patch_state state)
{
	lockdep_assert_held(&klp_mutex);

	patch->state = state;
	klp_watch_ms = KLP_WATCH_FIRST_MS;
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_watch_work, 0);
}

/* Release a patch that is off the stack: now, unless the drain found a task in its module. */
void klp_patch_retire(struct klp_patch_rec *patch)
{
	if (patch->pin.reason == KLP_SAFE)
		klp_put_module(patch);
	else
		klp_watch(patch, KLP_PINNED);
	queue_work(KLP_UNBOUND_WQ, &klp_remove_dirs_work);
}

static struct klp_patch_rec *klp_released_patch_of(const struct module *mod)
{
	struct klp_patch_rec *patch;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_record(patch) {
		if (patch->mod == mod && patch->state == KLP_RELEASED)
			return patch;
	}
	return NULL;
}

/**
 * klp_module_wait_unused - wait until no task is in a module whose patch has run
 * @mod: any module, after its exit function or its failed init function
 *
 * This is the final check before the module is freed, so it also counts the module's own
 * threads and work items. After %KLP_UNLOAD_WAIT_MS it gives up, if a task is known to be in
 * the way. A task that is only slow to yield its CPU is no reason to fail.
 *
 * Return: 0 if the loader may take the module apart. With -EBUSY it stays
 * whole, and module_finish_removal() is called when the tasks have left.
 */
int klp_module_wait_unused(struct module *mod)
{
	struct klp_patch_rec *patch = NULL;
	enum klp_reason reason;
	long left;

	if (!is_livepatch_module(mod))
		return 0;
	scoped_guard(mutex, &klp_mutex) {
		patch = klp_released_patch_of(mod);
		if (!patch)
			return 0;
		if (patch->ftrace_died)
			return -EBUSY;
		klp_watch(patch, KLP_UNLOADING);
	}
	do {
		left = wait_event_killable_timeout(klp_unload_waiters,
						   READ_ONCE(patch->state) == KLP_RELEASED,
						   msecs_to_jiffies(KLP_UNLOAD_WAIT_MS));
		reason = READ_ONCE(patch->pin.reason);
	} while (!left && (reason == KLP_SAFE || reason == KLP_RUNNING));

	guard(mutex)(&klp_mutex);
	if (patch->state == KLP_RELEASED)
		return 0;
	patch->removal_deferred = true;
	pr_warn("'%s': its module is removed only once no task is in it: %s\n", patch->name,
		patch->pin.reason == KLP_SAFE ? "that is not known yet" : klp_pin_text(patch));
	return -EBUSY;
}

/* Drop the record of the patch that @mod once had, if any. Its directory must be gone. */
void klp_free_released_patch(const struct module *mod)
{
	struct klp_patch_rec *patch = klp_released_patch_of(mod);
	struct klp_object_rec *obj;

	if (patch) {
		klp_for_each_object_rec(patch, obj)
			klp_keys_detach(obj);
		list_del(&patch->node);
		klp_record_free(patch);
	}
}

/* Undo klp_enable_patch() for a patch that was refused, whose code never ran. */
void klp_patch_discard(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;

	klp_dirs_remove(patch);

	guard(mutex)(&klp_mutex);
	klp_for_each_object_rec(patch, obj)
		klp_relocs_clear(obj);
	module_put(patch->mod);
	list_del(&patch->node);
	klp_record_free(patch);
}

/* Wait until the directories of the patches retired so far are gone. */
void klp_release_flush(void)
{
	lockdep_assert_not_held(&klp_mutex);

	flush_work(&klp_remove_dirs_work);
}
