// SPDX-License-Identifier: GPL-2.0
/*
 * The end of a patch. Its module is let go once no task is in it, and freed
 * once that holds after its exit function too. The record lasts until then.
 * The directory cannot go under klp_mutex, as a write to it may be waiting there.
 */

#include <linux/sched/task.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "host.h"

#define KLP_WATCH_FIRST_MS	20

static void klp_tidy_work_fn(struct work_struct *work);
static void klp_watch_work_fn(struct work_struct *work);
static DECLARE_WORK(klp_tidy_work, klp_tidy_work_fn);
static DECLARE_DELAYED_WORK(klp_watch_work, klp_watch_work_fn);
static DECLARE_WAIT_QUEUE_HEAD(klp_gate);

/* Under klp_mutex. */
static unsigned int klp_watch_ms;

static struct klp_patch_rec *klp_next_to_tidy(void)
{
	struct klp_patch_rec *patch;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(patch) {
		if (patch->life > KLP_LISTED && patch->dir)
			return patch;
	}
	return NULL;
}

/* Only this removes the directory of a retired patch. */
static void klp_tidy_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;

	while ((patch = klp_next_to_tidy()))
		klp_dirs_remove(patch);
}

static void klp_let_go(struct klp_patch_rec *patch)
{
	lockdep_assert_held(&klp_mutex);

	patch->life = KLP_RELEASED;
	patch->forced_out = 0;
	if (patch->stranded)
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
	if (patch->occupant && !klp_occupies(patch->occupant, patch, UINT_MAX, &pin))
		put_task_struct(xchg(&patch->occupant, NULL));
	if (!patch->occupant)
		patch->occupant = klp_find_occupant(patch, ktime_get(), &pin);
	mutex_lock(&klp_mutex);
	patch->pin = pin;
}

static void klp_watch_pinned(struct klp_patch_rec *patch)
{
	if (!patch->occupant) {
		if (patch->pin_logged)
			klp_report_unpin(patch);
		klp_let_go(patch);
	} else if (!patch->pin_logged) {
		klp_report_pin(patch);
		patch->pin_logged = true;
	}
}

/* Only this moves a record on from %KLP_PINNED or %KLP_AT_GATE, so it may drop the mutex. */
static struct module *klp_watch_all(void)
{
	struct klp_patch_rec *patch;
	bool waiting = false;

	guard(mutex)(&klp_mutex);
	klp_for_each_record(patch) {
		if (patch->life != KLP_PINNED && patch->life != KLP_AT_GATE)
			continue;
		klp_watch_one(patch);
		waiting |= !!patch->occupant;
		if (patch->life == KLP_PINNED) {
			klp_watch_pinned(patch);
		} else if (!patch->occupant) {
			WRITE_ONCE(patch->life, KLP_RELEASED);
			if (patch->abandoned)
				return patch->mod;
			wake_up_all(&klp_gate);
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

static void klp_watch(struct klp_patch_rec *patch, enum klp_life life)
{
	lockdep_assert_held(&klp_mutex);

	patch->life = life;
	klp_watch_ms = KLP_WATCH_FIRST_MS;
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_watch_work, 0);
}

/* Be done with a patch that is off the stack. Its "pin" is from the search after it left. */
void klp_patch_retire(struct klp_patch_rec *patch)
{
	if (patch->pin.reason == KLP_SAFE)
		klp_let_go(patch);
	else
		klp_watch(patch, KLP_PINNED);
	queue_work(KLP_UNBOUND_WQ, &klp_tidy_work);
}

static struct klp_patch_rec *klp_released_from(const struct module *mod)
{
	struct klp_patch_rec *patch;

	lockdep_assert_held(&klp_mutex);

	klp_for_each_record(patch) {
		if (patch->mod == mod && patch->life == KLP_RELEASED)
			return patch;
	}
	return NULL;
}

/**
 * klp_module_vacate - wait until no task is in a module whose patch has run
 * @mod: any module, after its exit function or its failed init function
 *
 * This is the last gate, and excuses no one. After %KLP_GATE_MS it gives up, if
 * a task is known to be in the way: one that is slow to yield is no reason to fail.
 *
 * Return: 0 if the loader may take the module apart. With -EBUSY it stays
 * whole, and module_finish_removal() is called when the tasks have left.
 */
int klp_module_vacate(struct module *mod)
{
	struct klp_patch_rec *patch = NULL;
	enum klp_reason reason;
	long left;

	if (!is_livepatch_module(mod))
		return 0;
	scoped_guard(mutex, &klp_mutex) {
		patch = klp_released_from(mod);
		if (!patch)
			return 0;
		if (patch->stranded)
			return -EBUSY;
		klp_watch(patch, KLP_AT_GATE);
	}
	do {
		left = wait_event_killable_timeout(klp_gate, READ_ONCE(patch->life) == KLP_RELEASED,
						   msecs_to_jiffies(KLP_GATE_MS));
		reason = READ_ONCE(patch->pin.reason);
	} while (!left && (reason == KLP_SAFE || reason == KLP_RUNNING));

	guard(mutex)(&klp_mutex);
	if (patch->life == KLP_RELEASED)
		return 0;
	patch->abandoned = true;
	klp_report_gate(patch);
	return -EBUSY;
}

/* Drop the record of the patch that @mod once had, if any. Its directory must be gone. */
void klp_patch_forget(const struct module *mod)
{
	struct klp_patch_rec *patch = klp_released_from(mod);
	struct klp_object_rec *obj;

	if (patch) {
		klp_for_each_object_rec(patch, obj)
			klp_keys_detach(obj);
		klp_registry_remove(patch);
		klp_descriptor_free(patch);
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
	klp_registry_remove(patch);
	klp_descriptor_free(patch);
}

/* Wait until the directories of the patches retired so far are gone. */
void klp_release_flush(void)
{
	lockdep_assert_not_held(&klp_mutex);

	flush_work(&klp_tidy_work);
}
