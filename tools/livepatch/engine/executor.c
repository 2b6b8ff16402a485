// SPDX-License-Identifier: GPL-2.0
/* Performing plans. Nothing here decides what to do: that is the planner's job. */
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "engine/executor.h"
#include "engine/machine.h"
#include "history/recorder.h"
#include "process/signals.h"

void plan_from_now(struct actions *actions, const struct goal *goal)
{
	AUTO(running_free) struct running running = {};

	running_read(&running);
	plan_actions(actions, goal, &running, STAGE_SETTLE);
}

/* Perform @action. Returns false if the plan ends here. Sets *@status if the plan has failed. */
static bool take_step(const struct goal *goal, const struct action *action,
		      const struct change_options *opts, int *status)
{
	int result = perform_action(action, opts);

	history_step(verb_names[action->verb], action->name, result);
	switch (action->on_failure) {
	case FAIL_IGNORE:
		return true;
	case FAIL_GO_ON:
		*status = result ?: *status;
		return true;
	case FAIL_IF_STALLED:
		if (result == ST_REFUSED || result == ST_FAILED)
			return true;
		break;
	case FAIL_STOP:
		break;
	}
	result = goal->exact ? result : status_or_signal(result);
	*status = result ?: *status;
	return !result;
}

/* Plan from *@stage on, and perform the first stage that has any action. */
static int run_stage(const struct goal *goal, const struct change_options *opts, enum stage *stage)
{
	AUTO(running_free) struct running running = {};
	AUTO(actions_free) struct actions actions = {};
	AUTO(strings_free) struct strings wanted = {};
	int status = ST_OK;

	running_read(&running);
	plan_actions(&actions, goal, &running, *stage);
	*stage = actions.n ? actions.v->stage : STAGE_REST;
	layers_names(&actions.after, &wanted);
	if (actions.n)
		history_plan(&wanted, goal->in_first);
	for (size_t i = 0; i < actions.n && actions.v[i].stage == *stage; i++)
		if (!take_step(goal, &actions.v[i], opts, &status))
			break;
	return status;
}

/*
 * True if @stack is in force, from its last cumulative patch up. A patch may turn out to be
 * cumulative only as it loads, and then it has replaced those below it.
 */
static bool is_reached(const struct layers *stack)
{
	AUTO(running_free) struct running running = {};
	size_t first = stack->n ? stack->n - 1 : 0;

	running_read(&running);
	for (; first; first--) {
		const struct layer *loaded = layers_find(&running.loaded, stack->v[first].name);

		if (loaded && loaded->cumulative)
			break;
	}
	return running_is(&running, &(struct layers){ stack->v + first, stack->n - first });
}

/* An exact goal unloads what it takes out, whichever stage does that. */
static void list_leavers(struct goal *goal)
{
	AUTO(running_free) struct running running = {};

	running_read(&running);
	for (size_t i = 0; i < running.loaded.n; i++)
		if (running.loaded.v[i].state > STATE_DISABLED)
			goal_take_out(goal, running.loaded.v[i].name, STATE_ABSENT);
}

int execute(const struct goal *goal, const struct change_options *opts)
{
	struct goal whole = *goal;
	int status = ST_OK;

	if (goal->exact) {
		whole.out = (struct layers){};
		list_leavers(&whole);
	}
	for (enum stage stage = STAGE_SETTLE; stage <= STAGE_REST && !status; stage++)
		status = run_stage(&whole, opts, &stage);
	if (!goal->exact)
		return status;
	layers_free(&whole.out);
	if (!status && !is_reached(&goal->in))
		return fail(ST_FAILED,
			    "other patches are in force than were asked for; see 'klpctl list'");
	return status;
}

int restore_stack(const struct layers *stack, const struct change_options *opts)
{
	return execute(&(struct goal){ *stack, .exact = true },
		       &(struct change_options){ .timeout_ms = opts->timeout_ms });
}

int execute_to_the_end(const char *name, const struct goal *goal, const struct change_options *opts,
		       void (*commit)(void *data), void *data)
{
	AUTO(actions_free) struct actions actions = {};
	struct pending pending = { (char *)name, .forward = true };
	int status;

	plan_from_now(&actions, goal);
	pending.stack = goal->exact ? goal->in : actions.after;
	/* Not even a full /run may stop a bad patch from being taken out. */
	pending_write(&pending);
	if (commit)
		commit(data);
	status = execute(goal, opts);
	pending_discard(&pending);
	return status;
}

int recover(const struct pending *pending, const struct change_options *opts)
{
	int status = restore_stack(&pending->stack, opts);

	if (!status)
		pending_discard(pending);
	return status;
}
