// SPDX-License-Identifier: GPL-2.0
/* klpctl withdraw: leave the system as if no version of the package had been applied. */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "boot/plan.h"
#include "deploy/transaction.h"
#include "deploy/withdraw.h"
#include "engine/executor.h"
#include "history/recorder.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "package/install.h"
#include "process/signals.h"
#include "running/kernel.h"

/*
 * Add the installed patches that are out of force, as the package's cumulative patch replaced them.
 */
static void add_replaced(const struct store *store, struct layers *goal)
{
	AUTO(plan_free) struct plan plan = {};

	plan_make(&plan, store);
	for (const struct step *step = plan.v; step < plan.v + plan.n; step++)
		if (step_ends_in_force(step) && patch_state(step->entry->name) <= STATE_DISABLED)
			layers_add_step(goal, step);
}

static char *name_of_withdrawal(const struct transaction *txn)
{
	AUTO_FREE char *package = package_name(txn->release);

	return format("withdrawal of %s", package);
}

static bool is_unfinished(const struct transaction *txn)
{
	AUTO(pending_free) struct pending pending = {};
	AUTO_FREE char *name = name_of_withdrawal(txn);

	return pending_read(&pending) && !strcmp(pending.name, name);
}

/* The goal is to unload the package's patches, and load the installed ones that they replaced. */
static void find_goal(struct goal *goal, const struct transaction *txn, const struct store *store)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(strings_free) struct strings stack = {};

	patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		if (package_owns(txn, modules.v[i]))
			goal_take_out(goal, modules.v[i], STATE_ABSENT);
	patches_in_force(&stack);
	if (stack.n && patch_number(stack.v[0], "replace") == 1 && package_owns(txn, stack.v[0]))
		add_replaced(store, &goal->in);
}

static int unload_package(const struct transaction *txn, const struct store *store)
{
	AUTO(pending_free) struct pending pending = {};
	AUTO(goal_free) struct goal goal = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *package = package_name(txn->release);
	AUTO_FREE char *name = name_of_withdrawal(txn);
	int status = pending_lock(&lock);

	if (!status && pending_read(&pending) && !strcmp(pending.name, name))
		status = recover(&pending, &txn->opts);
	else if (pending.name && !strcmp(pending.name, package))
		pending_discard(&pending);
	if (status)
		return status;
	find_goal(&goal, txn, store);
	/* Another change that is pending must stay so, as its patch may never have passed. */
	if (pending.name && strcmp(pending.name, name) && strcmp(pending.name, package))
		return execute(&goal, &txn->opts);
	return execute_to_the_end(name, &goal, &txn->opts, NULL, NULL);
}

static int withdraw_job(void *data)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(store_close) struct store store = {};
	const struct transaction *txn = data;
	bool now = !txn->defer_reason, loaded = now && is_unfinished(txn);
	/* Change the store first, in case the patch that is being removed crashes the system. */
	int status = store_open(&store, txn->root, txn->release, STORE_LOCK) ?:
		     uninstall_package(&store, &txn->record);

	if (now)
		patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		loaded |= package_owns(txn, modules.v[i]);
	/* A store that cannot be changed is no reason to leave the patches in force. */
	if (status && loaded)
		note("the store was not changed: run this again once it can be written");
	if (loaded)
		status = unload_package(txn, &store) ?: status;
	status = status ?: record_remove(&txn->record);
	if (status)
		return status_or_signal(status);
	say("The package's patches for Linux %s are withdrawn%s.", txn->release,
	    now ? ", now and from the next boot" : " from its next boot");
	if (loaded)
		warn_if_boot_differs(NULL);
	return ST_OK;
}

int withdraw_package(const char *root, const char *release, const struct change_options *opts)
{
	AUTO(transaction_end) struct transaction txn = {};
	AUTO_FREE char *package = NULL;
	int status = transaction_begin(&txn, root, release, opts);

	if (status)
		return status;
	if (!record_exists(root, txn.release)) {
		say("No package's patches are applied for Linux %s.", txn.release);
		return ST_OK;
	}
	status = transaction_lock(&txn);
	if (status)
		return status;
	package = package_name(txn.release);
	history_begin(root, "withdraw", package, !txn.defer_reason);
	status = transaction_run(&txn, withdraw_job, &txn, 1);
	return history_end(status < 0 ? ST_FAILED : status);
}
