// SPDX-License-Identifier: GPL-2.0
/* Whether a task may switch where it is: the judge's verdict, and the rules for an entry. */

#include <linux/slab.h>
#include <trace/events/livepatch.h>

#include "arch.h"
#include "check.h"
#include "host.h"
#include "lock.h"

/* Written under klp_mutex. While it is NULL, no stack counts as safe. */
static struct klp_hazards __rcu *klp_hazards;

/* Check tasks against @hazards from now on, or against none. They are freed here. */
void klp_check_against(struct klp_hazards *hazards)
{
	struct klp_hazards *old;

	old = rcu_replace_pointer(klp_hazards, hazards, lockdep_is_held(&klp_mutex));
	if (old)
		kvfree_rcu(old, rcu);
}

bool klp_check_is_ready(void)
{
	return rcu_access_pointer(klp_hazards);
}

/**
 * struct klp_check - one task's trial for the open transition
 * @trial: the trial
 * @hazards: what it is checked against
 * @only_in: if not NULL, the one call in which the task may switch
 * @if_safe: the caller's
 */
struct klp_check {
	struct klp_trial trial;
	const struct klp_hazards *hazards;
	const struct klp_call *only_in;
	klp_safe_fn *if_safe;
};

/* True if the task, which is held, is at a place where it offers its CPU. */
static bool klp_is_yielding(const struct klp_trial *trial)
{
	if (trial->task == current)
		return !trial->entry;
	return klp_task_sleeps(trial->task) || !preempt_model_preemptible();
}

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

	/* Without klp_mutex, a target module may have come, and the task be in it by now. */
	if (trial->reason == KLP_SAFE && check->hazards == rcu_access_pointer(klp_hazards))
		check->if_safe(task, trial->gone);
	else if (trial->reason == KLP_IN_FUNCTION && klp_is_yielding(trial))
		task->klp.slept_in = trial->call;
}

static void klp_check_run(struct klp_check *check, const struct klp_hazards *hazards)
{
	struct klp_trial *trial = &check->trial;

	check->hazards = hazards;
	trial->zone = hazards ? &hazards->zone : NULL;
	trial->excuse_own = true;
	trial->while_held = klp_check_held;
	klp_judge(trial);
	if (trial->reason != KLP_SAFE && (READ_ONCE(trial->task->flags) & PF_EXITING))
		trial->reason = KLP_EXITING;
	trace_livepatch_verdict(trial->task, klp_reason_names[trial->reason], trial->frame);
}

/**
 * klp_check_task - judge a task for the open transition
 * @task: a task that has yet to switch
 * @if_safe: what to do while it is known to be safe
 * @result: the verdict, or NULL
 *
 * Context: klp_mutex held, or preemption off.
 */
void klp_check_task(struct task_struct *task, klp_safe_fn *if_safe, struct klp_blocker *result)
{
	struct klp_check check = { .trial.task = task, .if_safe = if_safe };

	klp_check_run(&check,
		      rcu_dereference_sched_check(klp_hazards, lockdep_is_held(&klp_mutex)));
	if (result)
		klp_blocker_record(result, &check.trial);
}

/*
 * Whether a stack check could have switched the task one instruction before it
 * came to a site. It could have been preempted there, if such a stack can be
 * read. Old code that jumped here would have blocked, and has left no frame.
 */
static bool klp_could_have_switched(const struct klp_hazards *hazards)
{
	return KLP_UNWINDS_PREEMPTED && preempt_model_preemptible() &&
	       hazards->nr_framed == hazards->nr_affected;
}

/* The handler of another site may have led here, having chosen by the old view. */
static bool klp_may_be_replacement(unsigned long ip)
{
	struct module *mod = __module_text_address(ip);

	return mod && is_livepatch_module(mod);
}

/**
 * klp_check_entry - judge the current task as it enters an affected function
 * @ip: the site of that function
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
void klp_check_entry(unsigned long ip, const struct klp_call *slept_in, bool asked,
		     klp_safe_fn *if_safe)
{
	const struct klp_hazards *hazards = rcu_dereference_sched(klp_hazards);
	struct klp_check check = {
		.trial = { .task = current, .entry = ip },
		.if_safe = if_safe,
	};

	if (!hazards)
		return;
	if (!(asked || klp_could_have_switched(hazards)) || klp_may_be_replacement(ip)) {
		if (hazards->nr_affected != 1 || !slept_in->from || rcu_preempt_depth())
			return;
		check.only_in = slept_in;
	}
	klp_check_run(&check, hazards);
}
