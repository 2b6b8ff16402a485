// SPDX-License-Identifier: GPL-2.0
/*
 * The end of a patch: its module is let go, and then its directory and record.
 * The directory cannot go under klp_mutex, as a write to it may be waiting there.
 */

#include <linux/workqueue.h>

#include "internal.h"

#define KLP_WATCH_FIRST_MS	20

static void klp_release_work_fn(struct work_struct *work);
static void klp_watch_work_fn(struct work_struct *work);
static DECLARE_WORK(klp_release_work, klp_release_work_fn);
static DECLARE_DELAYED_WORK(klp_watch_work, klp_watch_work_fn);

/* Under klp_mutex. */
static unsigned int klp_watch_ms;

static void klp_let_go(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);

	patch->life = KLP_RELEASED;
	if (patch->stranded)
		pr_err("'%s': ftrace has shut down, so its module stays pinned\n", patch->name);
	else
		module_put(patch->mod);
	queue_work(system_unbound_wq, &klp_release_work);
}

/* Only klp_release_work_fn() removes the directory, or the record, of a retired patch. */
static struct klp_patch_rec *klp_next_to_tidy(void)
{
	struct klp_patch_rec *patch;

	guard(mutex)(&klp_mutex);
	list_for_each_entry(patch, &klp_patches, node) {
		if (patch->life == KLP_RELEASED || (patch->life == KLP_PINNED && patch->dir))
			return patch;
	}
	return NULL;
}

static void klp_release_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;

	while ((patch = klp_next_to_tidy())) {
		klp_sysfs_remove(patch);

		guard(mutex)(&klp_mutex);
		if (patch->life == KLP_RELEASED) {
			list_del(&patch->node);
			klp_descriptor_free(patch);
		}
	}
}

/* Return a pinned patch that no forced task is in. If there are only others, look again later. */
static struct klp_patch_rec *klp_next_unpinned(void)
{
	struct klp_patch_rec *patch;
	bool waiting = false;

	guard(mutex)(&klp_mutex);
	list_for_each_entry(patch, &klp_patches, node) {
		if (patch->life != KLP_PINNED)
			continue;
		if (!klp_forced_in_module(patch->mod, &patch->pin)) {
			patch->pin.reason = KLP_SAFE;
			return patch;
		}
		/* A task that is merely running has mostly moved on by the next look. */
		if (!patch->pin_logged &&
		    (patch->pin.reason != KLP_RUNNING || klp_watch_ms == KLP_POLL_MAX_MS)) {
			patch->pin_logged = true;
			klp_report_pin(patch);
		}
		waiting = true;
	}
	if (waiting) {
		klp_watch_ms = min(2 * klp_watch_ms, KLP_POLL_MAX_MS);
		queue_delayed_work(system_unbound_wq, &klp_watch_work,
				   msecs_to_jiffies(klp_watch_ms));
	}
	return NULL;
}

/* No view leads into a retired patch, so once it is found empty it stays so. */
static void klp_watch_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;

	while ((patch = klp_next_unpinned())) {
		klp_wait_for_stragglers();

		guard(mutex)(&klp_mutex);
		if (patch->pin_logged)
			pr_notice("'%s': no forced task is left in its module\n", patch->name);
		klp_let_go(patch);
	}
}

/* Be done with a patch that is off the stack, and that no unforced task is in. */
void klp_patch_retire(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);

	if (!patch->exposed || !klp_have_forced_tasks) {
		klp_let_go(patch);
		return;
	}
	patch->life = KLP_PINNED;
	klp_watch_ms = KLP_WATCH_FIRST_MS;
	mod_delayed_work(system_unbound_wq, &klp_watch_work, 0);
	queue_work(system_unbound_wq, &klp_release_work);
}

/* Undo klp_enable_patch() for a patch that was refused, whose code never ran. */
void klp_patch_discard(struct klp_patch_rec *patch)
{
	struct klp_object_rec *obj;

	klp_sysfs_remove(patch);

	guard(mutex)(&klp_mutex);
	klp_for_each_object_rec(patch, obj)
		klp_relocs_clear(obj);
	module_put(patch->mod);
	list_del(&patch->node);
	klp_descriptor_free(patch);
}

/* Wait until the names of the patches retired so far are free again. */
void klp_release_flush(void)
{
	lockdep_assert_not_held(&klp_mutex);

	flush_work(&klp_release_work);
}
