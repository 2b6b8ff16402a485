// SPDX-License-Identifier: GPL-2.0
/*
 * A worker process makes the change and watches it. If either the worker or its parent is killed,
 * the other one undoes the change.
 */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "engine/executor.h"
#include "engine/files.h"
#include "engine/machine.h"
#include "engine/probation.h"
#include "engine/single.h"
#include "history/recorder.h"
#include "loaded/faults.h"
#include "loaded/state.h"
#include "process/command.h"
#include "process/signals.h"
#include "process/worker.h"
#include "running/kernel.h"

#define TICK_MS		100
#define CHECK_PAUSE_MS	2000

/* The state of the operator's check command, which is run repeatedly until @end_ms. */
struct checker {
	const struct change_options *opts;
	struct command command;
	long next_ms, end_ms;
	bool passed;	/* a run that started after @end_ms has succeeded */
};

/* Start, reap or time out the operator's check command. Returns why it failed, or NULL. */
static char *poll_check(struct checker *checker)
{
	long now = now_ms(), limit = checker->opts->check_limit_ms ?: CHECK_LIMIT_MS;
	struct command *command = &checker->command;
	int err, status;

	if (!checker->opts->check) {
		checker->passed = now >= checker->end_ms;
	} else if (command_has_ended(command, &status)) {
		if (status)
			return format("the check ended with status %d", status);
		checker->passed = command->started_ms >= checker->end_ms;
		checker->next_ms = now + CHECK_PAUSE_MS;
	} else if (command->pid) {
		if (now - command->started_ms > limit)
			return format("the check did not end within %ld ms", limit);
	} else if (now >= checker->next_ms || now >= checker->end_ms) {
		err = command_start(command, checker->opts->check);
		if (err)
			return format("the check cannot be run: %s", strerror(err));
	}
	return NULL;
}

/*
 * List the patches in force, in load order. Reading "stack_order" takes the core's lock, which may
 * stay held for ever after an oops.
 */
static char *names_in_force(void)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(strings_free) struct strings names = {};

	patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		if (patch_state(modules.v[i]) >= STATE_ENABLING)
			strings_add(&names, modules.v[i]);
	return strings_join(&names, " ");
}

static char *first_fault(struct fault_watch *watches, size_t n)
{
	char *fault = NULL;

	for (size_t i = 0; i < n && !fault; i++)
		fault = fault_watch_poll(&watches[i]);
	return fault;
}

static bool all_enabled(const struct layers *patches)
{
	for (size_t i = 0; i < patches->n; i++)
		if (patch_state(patches->v[i].name) != STATE_ENABLED)
			return false;
	return true;
}

/*
 * Watch until the probation is over. Returns ST_OK if it passed, ST_FAULTED with *@reason if it
 * failed, a signal's status if interrupted, or ST_FAILED if someone else changed the stack.
 */
static int watch_patches(const struct probation *probation, char **reason)
{
	struct checker checker = {
		probation->opts, .end_ms = now_ms() + probation->opts->probation_ms
	};
	AUTO_FREE struct fault_watch *watches = xzalloc(probation->goal.in.n * sizeof(*watches));
	AUTO_FREE char *stack = names_in_force();
	int status = ST_OK;

	for (size_t i = 0; i < probation->goal.in.n; i++)
		fault_watch_begin(&watches[i], probation->goal.in.v[i].name);
	while (!status && !checker.passed) {
		AUTO_FREE char *failure = poll_check(&checker);
		/*
		 * Look for faults after polling the check, which may have caused one or failed
		 * because of one.
		 */
		AUTO_FREE char *fault = first_fault(watches, probation->goal.in.n);
		AUTO_FREE char *now = names_in_force();

		if (strcmp(now, stack) || !all_enabled(&probation->goal.in)) {
			status = ST_FAILED;
		} else if (fault || failure) {
			*reason = fault ? format("a fault in its code (%s)", fault) :
					  format("%s", failure);
			status = ST_FAULTED;
		} else {
			sleep_or_signal(-1, checker.passed ? 0 : TICK_MS);
			status = status_or_signal(ST_OK);
		}
	}
	command_stop(&checker.command);
	for (size_t i = 0; i < probation->goal.in.n; i++)
		fault_watch_end(&watches[i]);
	return status;
}

/* Restore the stack from before the change. Returns @status, or ST_FAILED if that fails. */
static int undo_change(const struct probation *probation, int status)
{
	const char *name = probation->name;

	if (recover(&probation->undo, probation->undo_opts ?: probation->opts))
		return fail(ST_FAILED, "could not go back from %s; try 'klpctl rollback'", name);
	return fail(status, "went back to what was in force before %s", name);
}

static bool is_as_before(const struct probation *probation)
{
	AUTO(running_free) struct running running = {};

	running_read(&running);
	return running_is(&running, &probation->undo.stack);
}

/* The worker: make the change, watch it, and then commit it or undo it. */
static int probation_job(void *data)
{
	const struct probation *probation = data;
	const char *name = probation->name;
	AUTO_FREE char *reason = NULL;
	int status = execute(&probation->goal, probation->opts);

	if (!status && probation->verify)
		status = probation->verify(probation);
	if (status)
		status = status_or_signal(status);
	if (status && is_as_before(probation)) {
		pending_discard(&probation->undo);
		return status;
	}
	if (status)
		return undo_change(probation, status);
	if (probation->opts->probation_ms) {
		say("%s is on probation.", name);
		fflush(stdout);
		status = watch_patches(probation, &reason);
	}
	if (status == ST_FAULTED) {
		history_reason(reason);
		return undo_change(probation,
				   fail(status, "%s failed its probation: %s", name, reason));
	}
	if (status > ST_SIGNAL)
		return undo_change(probation,
				   fail(status, "the probation of %s was interrupted", name));
	if (status) {
		history_disown();
		pending_discard(&probation->undo);
		return fail(status,
			    "someone else changed what is in force, so the probation of %s ends with no result",
			    name);
	}
	status = probation->commit ? probation->commit(probation) : ST_OK;
	if (status)
		return undo_change(probation, status);
	pending_discard(&probation->undo);
	if (probation->opts->probation_ms)
		say("%s passed its probation.", name);
	return ST_OK;
}

static void read_stack(struct layers *stack, const struct store *store)
{
	AUTO(running_free) struct running running = {};

	running_read(&running);
	running_stack(&running, stack);
	use_stored_files(stack, store);
}

int probation_begin(struct probation *probation, const struct store *store)
{
	AUTO(pending_free) struct pending earlier = {};
	AUTO_FREE char *unfinished = pending_read(&earlier) ? pending_describe(&earlier) : NULL;
	AUTO_FREE char *in_transition = patch_in_transition();

	if (unfinished)
		return fail(ST_BUSY, "the %s was never finished; see 'klpctl rollback'",
			    unfinished);
	if (in_transition)
		return fail(ST_BUSY, "cannot load %s while %s is in transition; see 'klpctl why'",
			    probation->name, in_transition);
	if (probation->opts->probation_ms && !can_watch_faults())
		return fail(ST_UNSUPPORTED, "on this kernel a probation needs to read /dev/kmsg");
	probation->undo.name = format("%s", probation->name);
	read_stack(&probation->undo.stack, store);
	return ST_OK;
}

int probation_run(struct probation *probation)
{
	int status = pending_write(&probation->undo);

	if (status)
		return status;
	status = run_in_worker(probation_job, probation, 0);
	if (status != WORKER_DIED)
		return status;
	return undo_change(probation,
			   fail(ST_FAULTED, "%s failed its probation: %s", probation->name,
				kernel_has_oopsed() ? "an oops or a signal killed its worker" :
						      "its worker was killed"));
}

void probation_free(struct probation *probation)
{
	goal_free(&probation->goal);
	pending_free(&probation->undo);
}

char *why_no_way_back(const struct actions *actions, const struct store *store)
{
	AUTO(layers_free) struct layers before = {};
	const char *name;

	if (!actions->need_files.n)
		return NULL;
	read_stack(&before, store);
	name = find_irreversible(actions, &before);
	if (!name)
		return NULL;
	return format("could not go back to %s: %s", name,
		      "this kernel lacks 'keep', and its file is unknown, gone or changed");
}

static int check_load(const struct probation *probation, const struct store *store)
{
	AUTO(actions_free) struct actions actions = {};
	AUTO_FREE char *why = NULL;

	if (patch_state(probation->name) > STATE_RETIRED)
		return fail(ST_REFUSED, "a probation starts with a load, and %s is loaded already",
			    probation->name);
	plan_from_now(&actions, &probation->goal);
	why = why_no_way_back(&actions, store);
	return why ? fail(ST_UNSUPPORTED, "%s", why) : ST_OK;
}

int load_on_probation(const char *root, const struct image *patch, const char *parameters,
		      const struct change_options *opts)
{
	AUTO(probation_free) struct probation probation = { patch->name, opts };
	AUTO(store_close) struct store store = {};
	AUTO(close_at) int lock = -1;

	/* An unreadable store is reported, but only offers no files. */
	store_open(&store, root, running_release(), STORE_READ);
	goal_of_load(&probation.goal, patch, parameters);
	return pending_lock(&lock) ?: probation_begin(&probation, &store) ?:
	       check_load(&probation, &store) ?: probation_run(&probation);
}
