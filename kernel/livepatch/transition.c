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
 * draining:	all have switched, and a patch is to leave: search its module for tasks
 * finishing:	the views become one again, and callbacks run
 *
 * klp_mutex is dropped only while idle, moving or draining.
 */

#include <trace/events/livepatch.h>

#include "host.h"

/* How long the task that asked for a transition spins, in the hope of finishing it. */
#define KLP_FIRST_STEP_US	1000

/* The ages at which a transition turns to the costlier ways of switching a task. */
#define KLP_PREEMPT_MS		10
#define KLP_ENTRY_SWITCH_MS	20
#define KLP_RESCHED_HOOK_MS	100

/* When the log first names the blockers, and the time between later summaries. */
#define KLP_STALL_FIRST_MS	15000
#define KLP_STALL_REPEAT_MS	60000

/* How long a drain waits for a task that never sleeps, before it leaves the module pinned. */
#define KLP_DRAIN_MS		5000
#define KLP_DRAIN_POLL_MS	50

/* How long after a transition its sites turn into jumps. */
#define KLP_PROMOTE_MS		10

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

unsigned int klp_signal_ms = 15000;

/**
 * struct klp_transition - the open transition; under klp_mutex
 * @phase: see above
 * @starts: counts the starts and reversals, so that a drain can tell if it was overtaken
 * @reversed: it is on its way back to where it began
 * @outcome: what to report, if it ends as it is going now
 * @since: when it began to go this way, or 0 while preparing; read without a lock too
 * @signalled_ms: its age at the last fake signal
 * @summary_ms: its age when the next summary is due
 * @other_pool: the next pass is for a worker that is bound to a CPU
 * @forces: how many there have been since boot
 * @unchecked: how many holdouts the present pass has yet to check
 */
static struct klp_transition {
	enum klp_phase phase;
	unsigned long starts;
	bool reversed, other_pool;
	enum klp_outcome outcome;
	ktime_t since;
	unsigned int signalled_ms, summary_ms, unchecked;
	u32 forces;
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
	const struct klp_patch_rec *patch;
	int state = KLP_TRANSITION_IDLE;

	rcu_read_lock();
	patch = klp_patch_in_transition();
	if (patch)
		state = READ_ONCE(patch->in_view[READ_ONCE(task->klp.view)]) ?
			KLP_TRANSITION_PATCHED : KLP_TRANSITION_UNPATCHED;
	rcu_read_unlock();
	return state;
}

unsigned int klp_transition_age_ms(void)
{
	ktime_t since = READ_ONCE(klp_tr.since);

	return since ? min_t(s64, ktime_ms_delta(ktime_get(), since), INT_MAX) : 0;
}

/* Start the next pass now. Any context but NMI, and not under the scheduler's locks. */
void klp_transition_kick(void)
{
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_move_work, 0);
}

static void klp_wake_work_fn(struct irq_work *work)
{
	klp_transition_kick();
}

static DEFINE_IRQ_WORK(klp_wake_work, klp_wake_work_fn);

static void klp_set_enabled(struct klp_patch_rec *patch, bool enabled)
{
	WRITE_ONCE(patch->enabled, enabled);
	patch->desc->enabled = enabled;
}

/* Keep &klp_func.transition up to date, for the patch's author to read. */
static void klp_mirror_transition(const struct klp_patch_rec *patch, bool open)
{
	const struct klp_object_rec *obj;
	const struct klp_func_rec *func;

	klp_for_each_object_rec(patch, obj) {
		klp_for_each_func_rec(obj, func)
			func->desc->transition = open;
	}
}

/* Stop the passes and the entry switches, and drop the rules, which hold for one direction. */
static void klp_stop_moving(void)
{
	cancel_delayed_work(&klp_move_work);
	WRITE_ONCE(klp_allowed_entries, KLP_NO_ENTRY);
	klp_rules_reset();
}

/* The next patch above @patch, or from the bottom if that is NULL, that the target view lacks. */
static struct klp_patch_rec *klp_next_leaving(struct klp_patch_rec *patch)
{
	patch = list_prepare_entry(patch, &klp_patch_stack, stack);
	list_for_each_entry_continue(patch, &klp_patch_stack, stack) {
		if (!patch->in_view[klp_target_view])
			return patch;
	}
	return NULL;
}

#define klp_for_each_leaving(patch) for (patch = NULL; (patch = klp_next_leaving(patch));)

/* Make both views the target view, and unhook the sites that only leaving patches had. */
static void klp_unpatch_leaving(void)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;
	int err;

	klp_view_settle(&klp_patch_stack, klp_target_view);
	err = klp_sites_disarm();

	klp_for_each_leaving(patch) {
		patch->ftrace_died |= !!err;
		klp_for_each_object_rec(patch, obj)
			klp_object_set_patched(obj, false);
	}
}

/* Take the leaving patches off the stack. Their authors' tables may then be freed at any time. */
static void klp_drop_leaving(void)
{
	struct klp_patch_rec *patch;
	struct klp_object_rec *obj;

	klp_for_each_leaving(patch) {
		list_del_rcu(&patch->stack);
		klp_set_enabled(patch, false);
		klp_for_each_object_rec(patch, obj)
			klp_object_unbind(obj);
		if (patch->state == KLP_LISTED && !patch->keep)
			klp_patch_retire(patch);
	}
}

/* Jumps are written later, because insmod needs ftrace's lock once more before it returns. */
static void klp_promote_work_fn(struct work_struct *work)
{
	guard(mutex)(&klp_mutex);
	/* If a new transition is open, its end queues this work again. */
	if (klp_tr.phase == KLP_IDLE)
		klp_sites_promote();
}

static DECLARE_DELAYED_WORK(klp_promote_work, klp_promote_work_fn);

/* End the transition. Every task has the target view. */
static void klp_transition_finish(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	bool enabled = patch->in_view[klp_target_view];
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
		klp_report_transition(patch, klp_tr.outcome);
	mod_delayed_work(KLP_UNBOUND_WQ, &klp_promote_work, msecs_to_jiffies(KLP_PROMOTE_MS));
}

/*
 * True if the transition ends with a callback that stock would run only after a Tasks-RCU
 * grace period. That callback may free what a task needs on its way into a leaving patch.
 */
static bool klp_callback_needs_grace(void)
{
	const struct klp_object_rec *obj;
	struct klp_patch_rec *patch;
	const struct klp_site *site;
	bool calls = false, unhooks = false, at_risk = false;

	klp_for_each_object_rec(klp_tr_patch, obj)
		calls |= klp_tr_patch->enabled ? !!obj->desc->callbacks.post_patch :
						 !!obj->desc->callbacks.post_unpatch;
	list_for_each_entry(site, &klp_sites, node)
		unhooks |= site->hooked && !site->target[klp_target_view];
	klp_for_each_leaving(patch)
		at_risk |= klp_needs_sleep(patch);
	return calls && unhooks && at_risk;
}

/* Search the module of @patch, without klp_mutex. Return true if that is to be repeated. */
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
 * Find out for each leaving patch whether a task is in its module, and finish, unless the
 * transition is reversed meanwhile. Even then no patch that we are at can leave the stack
 * while klp_mutex is dropped, as that takes another run of this work.
 */
static void klp_drain_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;
	unsigned long starts, epoch;
	ktime_t since;

	guard(mutex)(&klp_mutex);
	if (klp_tr.phase != KLP_DRAINING)
		return;
	starts = klp_tr.starts;
	if (klp_callback_needs_grace()) {
		mutex_unlock(&klp_mutex);
		synchronize_rcu_tasks();
		mutex_lock(&klp_mutex);
	}

	epoch = klp_next_epoch();
	since = ktime_get();
	klp_for_each_leaving(patch) {
		patch->epoch = epoch;
		while (klp_tr.starts == starts && klp_drain_patch(patch, since))
			;
		if (klp_tr.starts == starts && patch->pin.reason == KLP_SAFE)
			WRITE_ONCE(patch->forced_out, 0);
	}
	if (klp_tr.starts == starts)
		klp_transition_finish();
}

static void klp_all_switched(void)
{
	klp_stop_moving();
	if (klp_next_leaving(NULL)) {
		klp_set_phase(KLP_DRAINING);
		queue_work(KLP_UNBOUND_WQ, &klp_drain_work);
	} else {
		klp_transition_finish();
	}
}

/* Make the other view the target, and let all tasks switch to it. */
static void klp_start_moving(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;

	klp_set_phase(KLP_MOVING);
	klp_tr.starts++;
	klp_tr.signalled_ms = 0;
	klp_tr.summary_ms = KLP_STALL_FIRST_MS;
	klp_tr.unchecked = 0;
	WRITE_ONCE(klp_tr.since, ktime_get());

	klp_set_enabled(patch, patch->in_view[!klp_target_view]);
	pr_notice("'%s': starting %s transition\n", patch->name, klp_direction(patch->enabled));
	klp_tasks_set_target(!klp_target_view, &klp_wake_work);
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
	unsigned int delay_ms = min(age_ms / 200 + klp_nr_holdouts / 64, KLP_POLL_MAX_MS);

	if (deadline_ms > age_ms)
		delay_ms = min(delay_ms, deadline_ms - age_ms);
	/*
	 * A worker that blocks the transition by running it can be switched only
	 * while it is idle, and so by a worker of another pool.
	 */
	klp_tr.other_pool = current->klp.on_holdouts && !klp_tr.other_pool;
	/* Not mod_delayed_work(), which would put off a kick. */
	queue_delayed_work(klp_tr.other_pool ? system_long_wq : KLP_UNBOUND_WQ, &klp_move_work,
			   msecs_to_jiffies(delay_ms) ?: 1);
}

/* After a pass that left holdouts, do what is due at this age. Return true to go on at once. */
static bool klp_escalate(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	unsigned int deadline_ms = klp_tr.reversed ? 0 : patch->deadline_ms;
	unsigned int signal_ms = READ_ONCE(klp_signal_ms);
	unsigned int age_ms = klp_transition_age_ms();

	if (deadline_ms && age_ms >= deadline_ms) {
		if (klp_report_stall(patch, KLP_TIMED_OUT, age_ms))
			klp_reverse(KLP_TIMED_OUT);
		return true;
	}

	if (age_ms >= KLP_ENTRY_SWITCH_MS && klp_have_reliable_stack())
		WRITE_ONCE(klp_allowed_entries,
			   patch->entry_switch ? KLP_ANY_ENTRY : KLP_SAFE_ENTRIES);
	/* Even a holdout that seems to sleep may call cond_resched() between two passes. */
	if (age_ms >= KLP_RESCHED_HOOK_MS)
		klp_resched_hook_request();
	if (age_ms >= klp_tr.summary_ms) {
		klp_tr.summary_ms = age_ms + KLP_STALL_REPEAT_MS;
		klp_report_stall(patch, KLP_NO_OUTCOME, age_ms);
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
	if (klp_nr_holdouts)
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

	if (!more && klp_nr_holdouts && klp_nr_holdouts <= num_online_cpus()) {
		while (atomic_read(&klp_nr_pending) && ktime_before(ktime_get(), end))
			cpu_relax();
		more = !atomic_read(&klp_nr_pending) && klp_step();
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
	lockdep_assert_held(&klp_mutex);

	if (enable)
		list_add_tail_rcu(&patch->stack, &klp_patch_stack);
	klp_view_plan(&klp_patch_stack, patch, enable, !klp_target_view);
	WRITE_ONCE(klp_tr.since, 0);
	/* Pairs with klp_patch_in_transition(), whose callers read the views and the age next. */
	smp_store_release(&klp_tr_patch, patch);

	klp_set_phase(KLP_PREPARING);
	klp_mirror_transition(patch, true);
	pr_debug("'%s': initializing %s transition\n", patch->name, klp_direction(enable));
}

void klp_transition_cancel(void)
{
	struct klp_patch_rec *patch = klp_tr_patch;
	bool enable = patch->in_view[!klp_target_view];

	pr_debug("'%s': canceling %s transition, going to %s\n", patch->name,
		 klp_direction(enable), enable ? "unpatch" : "patch");
	klp_transition_finish();
}

void klp_transition_start(void)
{
	klp_tr.reversed = false;
	klp_tr.outcome = KLP_COMPLETED;
	klp_report_transition(klp_tr_patch, KLP_NO_OUTCOME);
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
	if (!klp_report_stall(patch, KLP_FORCED, klp_transition_age_ms()))
		return;

	pr_warn("forcing to the %spatched state\n", patch->enabled ? "" : "un");
	klp_tr.forces++;
	klp_for_each_stacked(other) {
		other->desc->forced |= other->in_view[0] != other->in_view[1];
		if (klp_view_leaves_patch(other, klp_target_view) && !other->forced_out)
			WRITE_ONCE(other->forced_out, klp_tr.forces);
	}
	klp_tr.outcome = KLP_FORCED;
	klp_holdouts_force(klp_tr.forces);
	klp_all_switched();
}
