// SPDX-License-Identifier: GPL-2.0
/* A worker loads the patch and watches it. If either process is killed, the other goes back. */
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/change.h"
#include "cli/probation.h"
#include "cli/restore.h"
#include "cli/undo.h"
#include "elf/tables.h"
#include "running/command.h"
#include "running/kernel.h"
#include "running/nap.h"
#include "running/oops.h"
#include "running/origin.h"
#include "running/state.h"
#include "running/worker.h"

#define TICK_MS		100
#define CHECK_PAUSE_MS	2000
#define CHECK_LIMIT_MS	60000

struct trial {
	const struct image *patch;
	const char *parameters;
	const struct args *args;
	struct layers before;
};

struct checker {
	const struct args *args;
	struct command command;
	long next_ms, end_ms;
	bool passed;		/* a run that began once the time was over */
};

/* Start, reap or time the check. Returns why the patch fails, or NULL. */
static char *tend_check(struct checker *checker)
{
	long now = now_ms(), limit = checker->args->check_limit_ms ?: CHECK_LIMIT_MS;
	struct command *command = &checker->command;
	int err, status;

	if (!checker->args->check) {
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
		err = command_start(command, checker->args->check);
		if (err)
			return format("the check cannot be run: %s", strerror(err));
	}
	return NULL;
}

/* Not by "stack_order": after an oops, the core's lock may never come free. */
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

/* Returns ST_FAULTED and *@reason, that of a signal, or ST_FAILED if the stack was changed. */
static int watch(const struct trial *trial, char **reason)
{
	struct checker checker = { trial->args, .end_ms = now_ms() + trial->args->probation_ms };
	AUTO(oops_watch_end) struct oops_watch oopses;
	AUTO_FREE char *stack = names_in_force();
	int status = ST_OK;

	oops_watch_begin(&oopses, trial->patch->name);
	while (!status && !checker.passed) {
		AUTO_FREE char *failure = tend_check(&checker);
		/* Second: it may be why the check failed, and the last run may have caused it. */
		AUTO_FREE char *fault = oops_watch_poll(&oopses);
		AUTO_FREE char *now = names_in_force();

		if (strcmp(now, stack) || patch_state(trial->patch->name) != STATE_ENABLED) {
			status = ST_FAILED;
		} else if (fault || failure) {
			*reason = fault ? format("a fault in its code (%s)", fault) :
					  format("%s", failure);
			status = ST_FAULTED;
		} else {
			nap(-1, checker.passed ? 0 : TICK_MS);
			status = unless_interrupted(ST_OK);
		}
	}
	command_stop(&checker.command);
	return status;
}

/* Returns @status if that worked. */
static int go_back(const struct trial *trial, int status)
{
	const char *name = trial->patch->name;

	if (restore(&trial->before, trial->args))
		return fail(ST_FAILED, "could not go back from %s; try 'klpctl rollback'", name);
	undo_drop(&trial->before);
	return fail(status, "went back to what was in force before %s", name);
}

static int run_trial(void *data)
{
	const struct trial *trial = data;
	const char *name = trial->patch->name;
	AUTO_FREE char *reason = NULL;
	int status = load_image(trial->patch, trial->parameters, trial->args);

	if (status)
		status = unless_interrupted(status);
	if (status && layers_are_in_force(&trial->before)) {
		undo_drop(&trial->before);
		return status;
	}
	if (status)
		return go_back(trial, status);
	say("%s is on probation.", name);
	fflush(stdout);
	status = watch(trial, &reason);
	if (status == ST_FAULTED)
		return go_back(trial, fail(status, "%s failed its probation: %s", name, reason));
	if (status > ST_SIGNAL)
		return go_back(trial, fail(status, "the probation of %s was interrupted", name));
	undo_drop(&trial->before);
	if (status)
		return fail(status,
			    "someone else changed what is in force, so the probation of %s ends with no verdict",
			    name);
	say("%s passed its probation.", name);
	return ST_OK;
}

static bool may_be_cumulative(const struct image *patch)
{
	AUTO(tables_free) struct tables tables = {};

	tables_read(patch, &tables);
	return tables.replace || !tables.replace_known;
}

static int check_start(const struct trial *trial)
{
	AUTO(layers_free) struct layers earlier = {};
	AUTO_FREE char *unfinished = undo_read(&earlier);
	AUTO_FREE char *moving = patch_in_transition();
	const char *name = trial->patch->name;
	bool needs_files = is_stock_kernel() && may_be_cumulative(trial->patch);

	if (unfinished)
		return fail(ST_BUSY,
			    "the probation of %s was never finished; see 'klpctl rollback'",
			    unfinished);
	if (moving)
		return fail(ST_BUSY, "cannot load %s while %s is in transition; see 'klpctl why'",
			    name, moving);
	if (patch_state(name) > STATE_RETIRED)
		return fail(ST_REFUSED, "a probation starts with a load, and %s is loaded already",
			    name);
	if (!can_watch_faults())
		return fail(ST_UNSUPPORTED, "on this kernel a probation needs to read /dev/kmsg");
	for (size_t i = 0; i < trial->before.n && needs_files; i++)
		if (!layer_has_file(&trial->before.v[i]))
			return fail(ST_UNSUPPORTED,
				    "could not go back to %s: this kernel lacks 'keep', and its file is unknown, gone or changed",
				    trial->before.v[i].name);
	return ST_OK;
}

static void end_trial(struct trial *trial)
{
	layers_free(&trial->before);
}

int load_on_probation(const struct image *patch, const char *parameters, const struct args *args)
{
	AUTO(end_trial) struct trial trial = { patch, parameters, args };
	AUTO(close_at) int lock = -1;
	int status = undo_lock(&lock);

	if (status)
		return status;
	layers_in_force(&trial.before);
	status = check_start(&trial) ?: undo_write(patch->name, &trial.before);
	if (status)
		return status;
	for (size_t i = 0; i < trial.before.n; i++)
		keep_borrow(trial.before.v[i].name);
	status = run_apart(run_trial, &trial, 0);
	if (status != WORKER_DIED)
		return status;
	return go_back(&trial, fail(ST_FAULTED, "%s failed its probation: %s", patch->name,
				    kernel_has_oopsed() ? "an oops or a signal killed its watcher" :
							  "its watcher was killed"));
}
