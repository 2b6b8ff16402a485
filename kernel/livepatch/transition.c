// SPDX-License-Identifier: GPL-2.0
/*
 * Moves every task from one view to the other.
 *
 *   idle --> preparing --> moving <--> draining
 *    ^           |            |           |
 *    |           v            v           |
 *    +-------- finishing <----+-----------+
 *
 * preparing:	the next view is planned and its sites are armed; no task has it
 * moving:	tasks switch; a reversal swaps the views and stays here
 * draining:	all have switched, and a patch is to leave: wait for stragglers,
 *		if there can be any, and then see whether any task is in its module
 * finishing:	the views become one again, and callbacks run
 *
 * klp_mutex is dropped only while idle, moving or draining.
 */

#include <linux/sched/task.h>
#include <linux/timekeeping.h>
#include <linux/workqueue.h>
#include <trace/events/livepatch.h>

#include "host.h"

enum klp_phase { KLP_IDLE, KLP_PREPARING, KLP_MOVING, KLP_DRAINING, KLP_FINISHING };

static const struct {
	const char *name;
	unsigned int next;
} klp_phases[] = {
	[KLP_IDLE]	= { "idle",	 BIT(KLP_PREPARING) },
	[KLP_PREPARING]	= { "preparing", BIT(KLP_MOVING) | BIT(KLP_FINISHING) },
	[KLP_MOVING]	= { "moving",	 BIT(KLP_MOVING) | BIT(KLP_DRAINING) | BIT(KLP_FINISHING) },
	[KLP_DRAINING]	= { "draining",	 BIT(KLP_MOVING) | BIT(KLP_FINISHING) },
	[KLP_FINISHING]	= { "finishing", BIT(KLP_IDLE) },
};

/* The patch whose transition is open. Written under klp_mutex. */
static struct klp_patch_rec *klp_tr_patch;
/* The view that has that patch. Written under klp_mutex. */
static u8 klp_patched_view;

static unsigned int klp_signal_ms = 15000;
module_param_cb(signal_ms, &klp_ms_ops, &klp_signal_ms, 0644);

/**
 * struct klp_transition - the open transition; under klp_mutex
 * @phase: see above
 * @starts: counts the starts and reversals, so that a late drain can be told apart
 * @reversed: it is on its way back to where it began
 * @outcome: what to report, if it ends as it is going now
 * @since: when it began to go this way, or 0 while preparing; read without a lock too
 * @signalled_ms: its age at the last fake signal
 * @summary_ms: its age when the next summary is due
 * @other_pool: the next look is for a worker that is bound to a CPU
 * @forces: how many there have been since boot
 * @unchecked: how many holdouts the present pass has yet to check
 */
static struct klp_transition {
	enum klp_phase phase;
	unsigned long starts;
	bool reversed;
	enum klp_outcome outcome;
	ktime_t since;
	unsigned int signalled_ms;
	unsigned int summary_ms;
	bool other_pool;
	u32 forces;
	unsigned int unchecked;
} klp_tr;

static void klp_move_work_fn(struct work_struct *work);
static void klp_drain_work_fn(struct work_struct *work);
static DECLARE_DELAYED_WORK(klp_move_work, klp_move_work_fn);
static DECLARE_WORK(klp_drain_work, klp_drain_work_fn);

static void klp_set_phase(enum klp_phase phase)
{
	lockdep_assert_held(&klp_mutex);

	WARN_ONCE(!(klp_phases[klp_tr.phase].next & BIT(phase)), pr_fmt("from %s to %s\n"),
		  klp_phases[klp_tr.phase].name, klp_phases[phase].name);
	trace_livepatch_state(klp_tr_patch->name, klp_phases[klp_tr.phase].name,
			      klp_phases[phase].name);
	klp_tr.phase = phase;
}

static const char *klp_direction(bool enable)
{
	return enable ? "patching" : "unpatching";
}

/* The patch whose transition is open, or NULL. */
struct klp_patch_rec *klp_patch_in_transition(void)
{
	/* Pairs with klp_transition_prepare(). */
	return smp_load_acquire(&klp_tr_patch);
}

/**
 * klp_task_patch_state - the value of /proc/<pid>/patch_state
 * @task: any task
 *
 * Return: whether @task runs the patch that is in transition, or
 * %KLP_TRANSITION_IDLE if none is.
 */
int klp_task_patch_state(struct task_struct *task)
{
	if (!klp_patch_in_transition())
		return KLP_TRANSITION_IDLE;
	return READ_ONCE(task->klp.view) == READ_ONCE(klp_patched_view) ?
	       KLP_TRANSITION_PATCHED : KLP_TRANSITION_UNPATCHED;
}

unsigned int klp_transition_age_ms(void)
{
	ktime_t since = READ_ONCE(klp_tr.since);

	return since ? min_t(s64, ktime_ms_delta(ktime_get(), since), INT_MAX) : 0;
}

/* Look at the transition again now. Any context but NMI and the scheduler's locks. */
void klp_transition_kick(void)
{
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_move_work, 0);
}

static void klp_wake_work_fn(struct irq_work *work)
{
	klp_transition_kick();
}

static DEFINE_IRQ_WORK(klp_wake_work, klp_wake_work_fn);

/* A fresh look at the blockers may have switched the last of them. */
static void klp_kick_if_unblocked(void)
{
	if (klp_tr.phase == KLP_MOVING && !klp_holdouts_count())
		klp_transition_kick();
}

/* Fill @page with the blockers of the open transition, and return its length. */
size_t klp_transition_blockers(char *page)
{
	size_t len = klp_report_blockers(page, klp_transition_age_ms());

	klp_kick_if_unblocked();
	return len;
}

/* The same, for a file that has room for them all. */
void klp_transition_all_blockers(struct seq_file *file)
{
	klp_report_all_blockers(file, klp_tr_patch, klp_transition_age_ms());
	klp_kick_if_unblocked();
}

/* Log who blocks, and return whether anyone does. */
static bool klp_log_blockers(enum klp_outcome outcome, unsigned int age_ms)
{
	bool stalled = klp_report_stall(klp_tr_patch, outcome, age_ms);

	klp_kick_if_unblocked();
	return stalled;
}

static void klp_set_enabled(struct klp_patch_rec *patch, bool enabled)
{
	WRITE_ONCE(patch->enabled, enabled);
	patch->desc->enabled = enabled;
}

static void klp_mirror_transition(const struct klp_patch_rec *patch, bool open)
{
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func)
			func->desc->transition = open;
	}
}

/* Drop all that helps tasks along in one direction. */
static void klp_stop_moving(void)
{
	cancel_delayed_work(&klp_move_work);
	klp_tasks_allow_entries(KLP_NO_ENTRY);
	klp_rules_reset();
}

/* Take the patches that the settled view lacks out of the sites. */
static void klp_unpatch_leaving(void)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;
	int err;

	klp_stack_settle(klp_tasks_target());
	klp_stack_resolve();
	err = klp_sites_disarm();

	klp_for_each_stacked(patch) {
		if (patch->in_view[klp_tasks_target()])
			continue;
		patch->ftrace_died |= !!err;
		klp_for_each_object_rec(patch, obj)
			klp_object_set_patched(obj, false);
	}
}

/* After this, their authors' tables may be freed at any time. */
static void klp_drop_leaving(void)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;

	klp_for_each_stacked(patch) {
		if (patch->in_view[klp_tasks_target()])
			continue;
		klp_stack_remove(patch);
		klp_set_enabled(patch, false);
		klp_for_each_object_rec(patch, obj)
			klp_object_unbind(obj);
		if (patch->state == KLP_LISTED && !patch->keep)
			klp_patch_retire(patch);
	}
}

/* Left for later, as whoever loads the patch needs ftrace's lock once more before returning. */
static void klp_promote_work_fn(struct work_struct *work)
{
	guard(mutex)(&klp_mutex);
	/* Else the end of that transition brings us back. */
	if (klp_tr.phase == KLP_IDLE)
		klp_sites_promote();
}

static DECLARE_DELAYED_WORK(klp_promote_work, klp_promote_work_fn);

/* Every task has the target view. */
static void klp_transition_finish(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	bool enabled = patch->in_view[klp_tasks_target()];
	bool started = klp_tr.phase != KLP_PREPARING;
	struct klp_object_rec *obj;

	klp_set_phase(KLP_FINISHING);
	pr_debug("'%s': completing %s transition\n", patch->name, klp_direction(enabled));
	klp_unpatch_leaving();
	klp_set_enabled(patch, enabled);
	klp_mirror_transition(patch, false);

	/* Replaced patches get no callbacks, but are still there for klp_get_prev_state(). */
	klp_for_each_object_rec(patch, obj) {
		if (enabled)
			klp_object_post_patch(obj);
		else
			klp_object_post_unpatch(obj);
	}
	pr_notice("'%s': %s complete\n", patch->name, klp_direction(enabled));

	klp_set_phase(KLP_IDLE);
	WRITE_ONCE(klp_tr_patch, NULL);
	klp_drop_leaving();
	if (started)
		klp_report_end(patch, klp_tr.outcome);
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_promote_work, msecs_to_jiffies(KLP_PROMOTE_MS));
}

/*
 * True if the transition ends with a callback that stock would run only after a Tasks-RCU
 * grace period. That callback may free what a task needs on its way into a leaving patch.
 */
static bool klp_callback_needs_grace(void)
{
	const struct klp_object_rec *obj;
	const struct klp_patch_rec *patch;
	const struct klp_site *site;
	bool calls = false, unhooks = false, at_risk = false;

	klp_for_each_object_rec(klp_tr_patch, obj)
		calls |= klp_tr_patch->enabled ? !!obj->desc->callbacks.post_patch :
					       !!obj->desc->callbacks.post_unpatch;
	klp_for_each_site(site)
		unhooks |= site->hooked && !site->target[klp_tasks_target()];
	klp_for_each_stacked(patch)
		at_risk |= !patch->in_view[klp_tasks_target()] && klp_needs_sleep(patch);
	return calls && unhooks && at_risk;
}

/* Search the module of @patch. Return whether to wait, and search again. */
static bool klp_drain_patch(struct klp_patch_rec *patch, ktime_t since)
	__must_hold(&klp_mutex)
{
	struct task_struct *user;
	struct klp_blocker pin;
	bool again;

	mutex_unlock(&klp_mutex);
	user = klp_find_module_user(patch, since, &pin);
	if (user)
		put_task_struct(user);
	again = pin.reason == KLP_RUNNING && ktime_ms_delta(ktime_get(), since) < KLP_DRAIN_MS;
	if (again)
		schedule_timeout_idle(msecs_to_jiffies(KLP_DRAIN_POLL_MS));
	mutex_lock(&klp_mutex);
	patch->pin = pin;
	return again;
}

/*
 * Find out for each leaving patch whether a task is in its module. Return false if the
 * transition was reversed meanwhile. No patch can be retired then either, as that takes
 * a drain of its own.
 */
static bool klp_drain(void)
	__must_hold(&klp_mutex)
{
	unsigned long starts = klp_tr.starts, epoch = klp_next_epoch();
	struct klp_patch_rec *patch;
	ktime_t since;

	if (klp_callback_needs_grace()) {
		mutex_unlock(&klp_mutex);
		synchronize_rcu_tasks();
		mutex_lock(&klp_mutex);
	}

	since = ktime_get();
	klp_for_each_stacked(patch) {
		if (patch->in_view[klp_tasks_target()])
			continue;
		patch->epoch = epoch;
		while (klp_tr.starts == starts && klp_drain_patch(patch, since))
			;
		if (klp_tr.starts == starts && patch->pin.reason == KLP_SAFE)
			WRITE_ONCE(patch->forced_out, 0);
	}
	return klp_tr.starts == starts;
}

static void klp_drain_work_fn(struct work_struct *work)
{
	guard(mutex)(&klp_mutex);
	if (klp_tr.phase == KLP_DRAINING && klp_drain())
		klp_transition_finish();
}

static void klp_all_switched(void)
{
	const struct klp_patch_rec *patch;

	klp_stop_moving();
	klp_for_each_stacked(patch) {
		if (!patch->in_view[klp_tasks_target()]) {
			klp_set_phase(KLP_DRAINING);
			queue_work(KLP_UNBOUND_WQ, &klp_drain_work);
			return;
		}
	}
	klp_transition_finish();
}

/* Send the tasks towards the view that is not the target now. */
static void klp_start_moving(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;

	klp_set_phase(KLP_MOVING);
	klp_tr.starts++;
	klp_tr.signalled_ms = 0;
	klp_tr.summary_ms = KLP_STALL_FIRST_MS;
	klp_tr.unchecked = 0;
	WRITE_ONCE(klp_tr.since, ktime_get());

	klp_set_enabled(patch, patch->in_view[!klp_tasks_target()]);
	pr_notice("'%s': starting %s transition\n", patch->name, klp_direction(patch->enabled));
	klp_tasks_notify(&klp_wake_work);
	klp_tasks_set_target(!klp_tasks_target());
	klp_holdouts_collect();
}

static void klp_reverse(enum klp_outcome outcome)
{
	struct klp_patch_rec *patch = klp_tr_patch;

	pr_debug("'%s': reversing transition from %s to %s\n", patch->name,
		 klp_direction(patch->enabled), klp_direction(!patch->enabled));
	klp_holdouts_cancel();
	klp_stop_moving();
	klp_tr.reversed = !klp_tr.reversed;
	if (klp_tr.outcome != KLP_FORCED)
		klp_tr.outcome = klp_tr.reversed ? outcome : KLP_COMPLETED;
	klp_start_moving();
}

static void klp_send_signal(unsigned int age_ms)
{
	pr_notice("signaling remaining tasks\n");
	klp_tr.signalled_ms = age_ms;
	klp_holdouts_signal();
}

/*
 * A task that goes to sleep elsewhere tells no one, so we poll: at 1/200 of the
 * time waited so far, and less often when there are many stacks to unwind.
 */
static void klp_schedule_pass(unsigned int age_ms, unsigned int deadline_ms)
{
	unsigned int delay_ms = min(age_ms / 200 + klp_holdouts_count() / 64, KLP_POLL_MAX_MS);

	if (deadline_ms > age_ms)
		delay_ms = min(delay_ms, deadline_ms - age_ms);
	/*
	 * A worker that blocks the transition by running it can be switched only
	 * while it is idle, and so by a worker of another pool.
	 */
	klp_tr.other_pool = klp_is_holdout(current) && !klp_tr.other_pool;
	/* Not mod_delayed_work(), which would put off a kick. */
	queue_delayed_work(klp_tr.other_pool ? system_long_wq : KLP_UNBOUND_WQ, &klp_move_work,
			   msecs_to_jiffies(delay_ms) ?: 1);
}

/* A whole pass has left holdouts. Return whether to start the next one at once. */
static bool klp_escalate(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	unsigned int deadline_ms = klp_tr.reversed ? 0 : patch->deadline_ms;
	unsigned int signal_ms = READ_ONCE(klp_signal_ms);
	unsigned int age_ms = klp_transition_age_ms();

	if (deadline_ms && age_ms >= deadline_ms) {
		if (klp_log_blockers(KLP_TIMED_OUT, age_ms))
			klp_reverse(KLP_TIMED_OUT);
		return true;
	}

	if (age_ms >= KLP_ENTRY_SWITCH_MS && klp_have_reliable_stack())
		klp_tasks_allow_entries(patch->entry_switch ? KLP_ANY_ENTRY : KLP_SAFE_ENTRIES);
	/* Even if all holdouts seem to sleep: one may pass a cond_resched() between two looks. */
	if (age_ms >= KLP_RESCHED_HOOK_MS)
		klp_resched_hook_request();
	if (age_ms >= klp_tr.summary_ms) {
		klp_tr.summary_ms = age_ms + KLP_STALL_REPEAT_MS;
		klp_log_blockers(KLP_NO_OUTCOME, age_ms);
	}
	if (signal_ms && age_ms - klp_tr.signalled_ms >= signal_ms)
		klp_send_signal(age_ms);

	klp_schedule_pass(age_ms, deadline_ms);
	return false;
}

/* Check one batch of holdouts. Return whether there is more to do right away. */
static bool klp_step(void)
{
	lockdep_assert_held(&klp_mutex);

	if (klp_tr.phase != KLP_MOVING)
		return false;
	klp_rules_prepare();
	klp_holdouts_scan(&klp_tr.unchecked, klp_transition_age_ms() >= KLP_PREEMPT_MS);
	if (klp_holdouts_count())
		return klp_tr.unchecked || klp_escalate();
	klp_all_switched();
	return false;
}

static void klp_move_work_fn(struct work_struct *work)
{
	bool more;

	do {
		scoped_guard(mutex, &klp_mutex)
			more = klp_step();
		cond_resched();
	} while (more);
}

/*
 * The task that asked checks the first batch, which on a small system is all tasks. Those
 * that were running then switch themselves sooner than a worker could be woken.
 */
static void klp_first_step(void)
{
	bool more = klp_step();
	ktime_t end = ktime_add_us(ktime_get(), KLP_FIRST_STEP_US);

	if (!more && klp_tr.phase == KLP_MOVING && klp_tasks_pending() <= num_online_cpus()) {
		while (klp_tasks_pending() && ktime_before(ktime_get(), end) && !need_resched())
			cpu_relax();
		more = !klp_tasks_pending() && klp_step();
	}
	if (more)
		klp_transition_kick();
}

/**
 * klp_transition_prepare - plan the view in which a patch is enabled, or disabled
 * @patch: the patch, whose loaded objects are bound
 * @enable: which of the two
 *
 * The caller arms the sites, and then starts or cancels the transition without
 * dropping klp_mutex.
 */
void klp_transition_prepare(struct klp_patch_rec *patch, bool enable)
{
	u8 next = !klp_tasks_target();

	lockdep_assert_held(&klp_mutex);

	klp_stack_plan(patch, enable, next);
	WRITE_ONCE(klp_patched_view, enable ? next : !next);
	WRITE_ONCE(klp_tr.since, 0);
	/* Pairs with klp_patch_in_transition(), whose callers read those two next. */
	smp_store_release(&klp_tr_patch, patch);

	klp_set_phase(KLP_PREPARING);
	klp_mirror_transition(patch, true);
	pr_debug("'%s': initializing %s transition\n", patch->name, klp_direction(enable));
}

void klp_transition_cancel(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	bool enable = patch->in_view[!klp_tasks_target()];

	pr_debug("'%s': canceling %s transition, going to %s\n", patch->name,
		 klp_direction(enable), enable ? "unpatch" : "patch");
	klp_transition_finish();
}

void klp_transition_start(void)
{
	klp_tr.reversed = false;
	klp_tr.outcome = KLP_COMPLETED;
	klp_report_start(klp_tr_patch);
	klp_start_moving();
	klp_first_step();
}

void klp_transition_reverse(void)
{
	klp_reverse(KLP_REVERSED);
	klp_first_step();
}

void klp_transition_signal(void)
{
	if (klp_tr.phase != KLP_MOVING)
		return;
	klp_send_signal(klp_transition_age_ms());
	klp_transition_kick();
}

void klp_transition_force(void)
{
	struct klp_patch_rec *patch = klp_tr_patch, *other;

	/* With no one in the way, there is nothing to force. */
	if (!klp_log_blockers(KLP_FORCED, klp_transition_age_ms()))
		return;

	pr_warn("forcing to the %spatched state\n", patch->enabled ? "" : "un");
	klp_tr.forces++;
	klp_for_each_stacked(other) {
		other->desc->forced |= other->in_view[0] != other->in_view[1];
		if (klp_view_leaves_patch(other, klp_tasks_target()) && !other->forced_out)
			WRITE_ONCE(other->forced_out, klp_tr.forces);
	}
	klp_tr.outcome = KLP_FORCED;
	klp_holdouts_force(klp_tr.forces);
	klp_all_switched();
}
