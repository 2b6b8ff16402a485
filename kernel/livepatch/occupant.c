// SPDX-License-Identifier: GPL-2.0
/*
 * Finds a task that may be in the module of a patch which no view has any more.
 *
 * The caller has waited for any stragglers, so no task is still on its way in from
 * a site. A task that is seen elsewhere once therefore stays out, unless it has
 * a pointer that the patch gave away.
 */

#include <linux/kallsyms.h>
#include <linux/sched/task.h>
#include <linux/stop_machine.h>

#include "arch.h"
#include "host.h"
#include "judge.h"
#include "limits.h"
#include "lock.h"
#include "occupant.h"
#include "task.h"

/* Guards the list of suspects. Never taken under klp_mutex. */
static DEFINE_MUTEX(klp_search_mutex);
static LIST_HEAD(klp_suspects);

/**
 * struct klp_search - a search of one module
 * @trial: that of the task at hand
 * @patch: whose module it is
 * @text: the module's text, and its init text if it is to be freed with that
 * @zone: the same, for the judge
 * @callback: a function of the module that the task at hand has a pointer to, or 0
 */
struct klp_search {
	struct klp_trial trial;
	const struct klp_patch_rec *patch;
	struct klp_range text[2];
	struct klp_zone zone;
	unsigned long callback;
};

static bool klp_points_into(unsigned long word, const void *data)
{
	const struct klp_search *search = data;

	/* A module with no text has it at 0. */
	return word && klp_ranges_find(&search->zone.modules, word);
}

/* Not a replacement: the handler leaves those behind on every stack. */
static bool klp_is_callback(unsigned long word, const void *data)
{
	const struct klp_search *search = data;
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;
	unsigned long size, offset;

	if (!klp_points_into(word, data) || !kallsyms_lookup_size_offset(word, &size, &offset) ||
	    offset)
		return false;
	klp_for_each_object_rec(search->patch, obj) {
		klp_for_each_fix(obj, fix) {
			if (fix->code.start == word)
				return false;
		}
	}
	return true;
}

/* Whether a force took @task out of @patch, and it has been in the kernel ever since. */
static bool klp_was_forced_out(const struct task_struct *task, const struct klp_patch_rec *patch)
{
	u32 first = READ_ONCE(patch->forced_out);

	return first && READ_ONCE(task->klp.forced) >= first;
}

/* Whether the part of a stack that cannot be unwound is known to have no frame in the module. */
static bool klp_rest_is_clear(const struct klp_search *search)
{
	struct task_struct *task = search->trial.task;

	/* The searcher was switched like any task, and has since run only the core. */
	if (task == current)
		return true;
	/* Each frame is a word on the stack, unless a tracer has moved it. */
	return !klp_task_has_hooked_returns(task) && !klp_stack_find(task, klp_points_into, search);
}

/* What frames cannot show. */
static void klp_search_held(struct klp_trial *trial)
{
	struct klp_search *search = container_of(trial, struct klp_search, trial);
	const struct klp_patch_rec *patch = search->patch;
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	struct task_struct *task = trial->task;
	unsigned long own;

	if (trial->gone || trial->reason == KLP_IN_FUNCTION)
		return;

	own = klp_task_started_by(task, &text);
	if (own && patch->life == KLP_AT_GATE) {
		/* It has yet to start, or is in a tail call, and nothing will stop it now. */
		trial->reason = KLP_IN_FUNCTION;
		trial->frame = own;
	} else if (klp_was_forced_out(task, patch)) {
		/* It may be in a tail call, or so late in its exit that no grace period waits. */
		if (trial->reason == KLP_SAFE && (!patch->marked || task->flags & PF_EXITING))
			trial->reason = KLP_WAS_FORCED;
	} else if (!klp_have_reliable_stack() || (own && trial->excuse_own)) {
		trial->reason = KLP_SAFE;
	} else if (trial->reason == KLP_UNRELIABLE) {
		if (!trial->frame && klp_rest_is_clear(search))
			trial->reason = KLP_SAFE;
	} else if (task != current && !patch->marked && patch->life != KLP_AT_GATE) {
		search->callback = klp_stack_find(task, klp_is_callback, search);
	}
}

static int klp_judge_displaced(void *trial)
{
	klp_judge(trial);
	return 0;
}

/* A task that has a CPU is taken off it, as soon as it could be preempted. */
static void klp_judge_running_too(struct klp_trial *trial)
{
	klp_judge(trial);
	if (trial->reason == KLP_RUNNING)
		stop_one_cpu(task_cpu(trial->task), klp_judge_displaced, trial);
}

/*
 * Whether @task is in a function that the module seems to jump to. This is no
 * part of any guarantee, and can only keep a module: it is asked of a task that
 * passes for safe, and has a pointer to the module that may be long dead.
 */
static bool klp_in_tail_callee(struct task_struct *task, const struct module *mod)
{
	struct klp_range callee, text = klp_module_range(mod, MOD_TEXT);
	struct klp_zone zone = { .code = { &callee, 1 } };
	struct klp_trial trial = { .task = task, .zone = &zone };
	unsigned long target, size, offset;

	while ((target = klp_next_jump(&text))) {
		if (within_module(target, mod) || !kernel_text_address(target) ||
		    !kallsyms_lookup_size_offset(target, &size, &offset) || offset)
			continue;
		callee = (struct klp_range){ target, target + size };
		klp_judge_running_too(&trial);
		if (trial.reason != KLP_SAFE)
			return true;
	}
	return false;
}

/* Whether @task may be in the module of @patch. @why gets the verdict. */
bool klp_occupies(struct task_struct *task, const struct klp_patch_rec *patch,
		  struct klp_blocker *why)
{
	bool at_gate = patch->life == KLP_AT_GATE;
	struct klp_search search = {
		.trial = {
			.task = task,
			.zone = &search.zone,
			/* The exit function is to stop those. */
			.excuse_own = !at_gate && !klp_was_forced_out(task, patch),
			.while_held = klp_search_held,
		},
		.patch = patch,
		.text = {
			klp_module_range(patch->mod, MOD_TEXT),
			klp_module_range(patch->mod, MOD_INIT_TEXT),
		},
		.zone.modules = { search.text, 1 },
	};

	might_sleep();

	if (at_gate && search.text[1].first)
		search.zone.modules.nr++;
	klp_ranges_seal(&search.zone.modules);

	klp_judge_running_too(&search.trial);
	if (search.callback && klp_in_tail_callee(task, patch->mod)) {
		search.trial.reason = KLP_IN_TAIL_CALL;
		search.trial.frame = search.callback;
	}
	klp_blocker_record(why, &search.trial);
	return why->reason != KLP_SAFE;
}

static void klp_suspect_add(struct task_struct *task, void *data)
{
	/* The walk can show an exiting task twice. */
	if (task->klp.suspected)
		return;
	task->klp.suspected = true;
	list_add_tail(&get_task_struct(task)->klp.suspect, &klp_suspects);
}

static void klp_suspect_drop(struct task_struct *task)
{
	list_del(&task->klp.suspect);
	task->klp.suspected = false;
	put_task_struct(task);
}

/* Whether the verdict on @task may be another in a moment, and then be the last word. */
static bool klp_may_pass(struct task_struct *task, const struct klp_patch_rec *patch,
			 const struct klp_blocker *why)
{
	/* It could leave by a tail call and come back, so it needs a new grace period. */
	if (why->frame && !patch->marked)
		return false;
	return !klp_was_forced_out(task, patch) || !klp_task_sleeps(task) ||
	       why->reason == KLP_RUNNING || why->reason == KLP_UNRELIABLE;
}

/* Drop the suspects that are elsewhere, and return one that is not, and may not pass. */
static struct task_struct *klp_suspects_sift(const struct klp_patch_rec *patch, bool patient,
					     struct klp_blocker *why)
{
	struct task_struct *task, *next;

	lockdep_assert_held(&klp_search_mutex);

	list_for_each_entry_safe(task, next, &klp_suspects, klp.suspect) {
		if (!klp_occupies(task, patch, why))
			klp_suspect_drop(task);
		else if (!patient || !klp_may_pass(task, patch, why))
			return get_task_struct(task);
		cond_resched();
	}
	return NULL;
}

/* Return a task that may be in the module of @patch, with a reference and @why; or NULL. */
struct task_struct *klp_find_occupant(const struct klp_patch_rec *patch, struct klp_blocker *why)
{
	struct task_struct *occupant, *task, *next;

	lockdep_assert_not_held(&klp_mutex);

	guard(mutex)(&klp_search_mutex);
	klp_walk_tasks(klp_suspect_add, NULL);
	for (unsigned int ms = 1; ; ms *= 2) {
		occupant = klp_suspects_sift(patch, ms < KLP_SEARCH_PATIENCE_MS, why);
		if (occupant || list_empty(&klp_suspects))
			break;
		schedule_timeout_idle(msecs_to_jiffies(ms));
	}
	list_for_each_entry_safe(task, next, &klp_suspects, klp.suspect)
		klp_suspect_drop(task);
	return occupant;
}
