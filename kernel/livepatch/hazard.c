// SPDX-License-Identifier: GPL-2.0
/*
 * What keeps a task from switching: a frame in code that it would leave behind.
 *
 * That is all of a function whose site is affected, and the entry of such a
 * site, where the handler may have chosen already. For a patch that is marked
 * as free of tail calls, that is all there is. Of any other the whole module
 * counts, since a replacement may have left only its helper on the stack.
 */

#include <linux/slab.h>
#include <trace/events/livepatch.h>

#include "internal.h"

/**
 * struct klp_hazards - what the open transition leaves behind
 * @zone: where that code is
 * @nr_affected: how many sites are affected
 * @nr_framed: how many of them leave a replacement that has no tail calls
 * @rcu: tasks that check themselves read this with preemption off
 * @store: the ranges
 */
struct klp_hazards {
	struct klp_zone zone;
	unsigned int nr_affected, nr_framed;
	struct rcu_head rcu;
	struct klp_range store[];
};

/* Written under klp_mutex. While it is NULL, no stack counts as safe. */
static struct klp_hazards __rcu *klp_hazards;

/* A return address can equal a function's end, and a preempted task be at its start. */
static void klp_add_code(struct klp_ranges *set, const struct klp_code *code, int margin)
{
	klp_ranges_add(set, code->start + margin, code->start + code->size - margin);
	for (unsigned int i = 0; i < code->nr_cold; i++)
		klp_ranges_add(set, code->cold[i].first + margin, code->cold[i].last - margin);
}

static bool klp_patch_is_left(const struct klp_patch_rec *patch, u8 to)
{
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	if (!patch->in_view[!to])
		return false;
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			if (fix->site && fix->site->fix[!to] == fix && klp_site_affected(fix->site))
				return true;
		}
	}
	return !patch->in_view[to];
}

static void klp_add_patch(struct klp_zone *zone, const struct klp_patch_rec *patch, u8 to)
{
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	klp_ranges_add(&zone->modules, text.first, text.last);
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			/* At either end a frame may be a neighbour's, so it excuses nothing. */
			if (fix->site && fix->site->fix[to] == fix)
				klp_add_code(&zone->staying, &fix->code, 1);
		}
	}
}

static void klp_hazards_fill(struct klp_hazards *hazards, u8 to)
{
	struct klp_zone *zone = &hazards->zone;
	const struct klp_patch_rec *patch;
	const struct klp_site *site;

	list_for_each_entry(site, &klp_sites, node) {
		const struct klp_fix *fix = site->fix[!to];

		if (!klp_site_affected(site))
			continue;
		hazards->nr_affected++;
		hazards->nr_framed += fix && fix->framed;
		klp_ranges_add(&zone->code, site->old.start, site->ip + MCOUNT_INSN_SIZE);
		klp_add_code(&zone->code, fix ? &fix->code : &site->old, 0);
	}
	list_for_each_entry(patch, &klp_stack, stack) {
		if (!patch->marked && klp_patch_is_left(patch, to))
			klp_add_patch(zone, patch, to);
	}
}

/* Call this when the direction, or the set of sites, has changed. */
void klp_hazards_reset(void)
{
	struct klp_hazards *old;

	old = rcu_replace_pointer(klp_hazards, NULL, lockdep_is_held(&klp_mutex));
	if (old)
		kvfree_rcu(old, rcu);
}

/* Work the hazards out if need be. Without memory, the transition tries again later. */
void klp_hazards_prepare(void)
{
	struct klp_hazards count = { }, *hazards;
	struct klp_zone *zone = &count.zone;
	unsigned int nr;

	lockdep_assert_held(&klp_mutex);

	if (rcu_access_pointer(klp_hazards))
		return;

	klp_hazards_fill(&count, klp_target_view);
	nr = zone->code.nr + zone->modules.nr + zone->staying.nr;
	hazards = kvzalloc(struct_size(hazards, store, nr), GFP_KERNEL | __GFP_NOWARN);
	if (!hazards)
		return;
	zone = &hazards->zone;
	zone->code.v = hazards->store;
	zone->modules.v = zone->code.v + count.zone.code.nr;
	zone->staying.v = zone->modules.v + count.zone.modules.nr;

	klp_hazards_fill(hazards, klp_target_view);
	klp_ranges_seal(&zone->code);
	klp_ranges_seal(&zone->modules);
	klp_ranges_seal(&zone->staying);
	rcu_assign_pointer(klp_hazards, hazards);
}

/**
 * struct klp_check - one task's trial for the open transition
 * @trial: the trial
 * @only_in: if not NULL, the one call in which the task may switch
 * @if_safe: the caller's
 */
struct klp_check {
	struct klp_trial trial;
	const struct klp_call *only_in;
	klp_safe_fn *if_safe;
};

static void klp_check_held(struct klp_trial *trial)
{
	struct klp_check *check = container_of(trial, struct klp_check, trial);
	struct task_struct *task = trial->task;
	const struct klp_call *call = check->only_in;

	if (call && trial->reason == KLP_SAFE &&
	    (trial->call.from != call->from || trial->call.path != call->path)) {
		trial->reason = KLP_IN_FUNCTION;
		trial->frame = trial->entry;
	}

	if (trial->reason == KLP_SAFE)
		check->if_safe(task, trial->gone);
	else if (trial->reason == KLP_IN_FUNCTION && !task_is_runnable(task))
		task->klp.slept_in = trial->call;
}

static void klp_check_run(struct klp_check *check, const struct klp_hazards *hazards)
{
	struct klp_trial *trial = &check->trial;

	trial->zone = hazards ? &hazards->zone : NULL;
	trial->excuse_own = true;
	trial->while_held = klp_check_held;
	klp_judge(trial);
	trace_livepatch_verdict(trial->task, klp_reason_names[trial->reason], trial->frame);
}

/**
 * klp_hazards_check - judge a task for the open transition
 * @task: a task that has yet to switch
 * @if_safe: what to do while it is known to be safe
 * @result: the verdict, or NULL
 *
 * Context: klp_mutex held, or preemption off.
 */
void klp_hazards_check(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result)
{
	struct klp_check check = { .trial.task = task, .if_safe = if_safe };

	klp_check_run(&check,
		      rcu_dereference_sched_check(klp_hazards, lockdep_is_held(&klp_mutex)));
	if (result)
		klp_blocker_record(result, &check.trial);
}

/*
 * Whether a stack check could have switched the task one instruction before it
 * came to a site. It could have been preempted there, and only ORC reads such a
 * stack. Old code that jumped here would have blocked, and has left no frame.
 */
static bool klp_could_have_switched(const struct klp_hazards *hazards)
{
	return IS_ENABLED(CONFIG_UNWINDER_ORC) && preempt_model_preemptible() &&
	       hazards->nr_framed == hazards->nr_affected;
}

/* The handler of another site may have led here, having chosen by the old view. */
static bool klp_may_be_replacement(const struct klp_site *site)
{
	struct module *mod = __module_text_address(site->ip);

	return mod && is_livepatch_module(mod);
}

/**
 * klp_hazards_check_entry - judge the current task as it enters an affected function
 * @site: that function
 * @slept_in: the task's last call of such a function, if it was seen asleep in that
 * @asked: the patch or the operator allows a switch at any entry
 * @if_safe: what to do if it may switch here
 *
 * Unless @asked, it may do so only where it could have been switched by its
 * stack, or else between two rounds of a loop: nothing changes but this
 * function, and the task slept in its last call, which came from this place.
 *
 * Context: the handler, in a task that could be preempted but for that.
 */
void klp_hazards_check_entry(const struct klp_site *site, const struct klp_call *slept_in,
			     bool asked, klp_safe_fn *if_safe)
{
	const struct klp_hazards *hazards = rcu_dereference_sched(klp_hazards);
	struct klp_check check = {
		.trial = { .task = current, .entry = site->ip },
		.if_safe = if_safe,
	};

	if (!hazards)
		return;
	if (!(asked || klp_could_have_switched(hazards)) || klp_may_be_replacement(site)) {
		if (hazards->nr_affected != 1 || !slept_in->from || rcu_preempt_depth())
			return;
		check.only_in = slept_in;
	}
	klp_check_run(&check, hazards);
}
