// SPDX-License-Identifier: GPL-2.0
/* klpctl withdraw: leave the system as if no version of the package had been applied. */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "boot/plan.h"
#include "change/change.h"
#include "change/restore.h"
#include "change/undo.h"
#include "deploy/transaction.h"
#include "deploy/withdraw.h"
#include "loaded/state.h"
#include "package/install.h"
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
			layers_add(goal, step->entry->name, step->build_id, step->entry->path,
				   step->entry->parameters, step->cumulative == 1);
}

static void discard_unfinished_apply(const struct transaction *txn)
{
	AUTO(layers_free) struct layers before = {};
	AUTO_FREE char *package = package_name(txn->release);
	AUTO_FREE char *name = undo_read(&before);

	if (name && !strcmp(name, package))
		undo_discard(&before);
}

/* Unload the package's patches, and load again the installed patches that they had replaced. */
static int unload_package(const struct transaction *txn, const struct store *store)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(layers_free) struct layers replaced = {};
	AUTO(layers_free) struct layers stack = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *in_transition = NULL;
	int status = undo_lock(&lock);

	if (status)
		return status;
	discard_unfinished_apply(txn);
	in_transition = patch_in_transition();
	layers_in_force(&stack);
	if (stack.n && stack.v->cumulative && package_owns(txn, stack.v->name))
		add_replaced(store, &replaced);
	if (in_transition && package_owns(txn, in_transition))
		status = retire_patch(in_transition, &txn->opts);
	for (size_t i = stack.n; i-- && !status;)
		if (package_owns(txn, stack.v[i].name))
			status = status_or_signal(retire_patch(stack.v[i].name, &txn->opts));
	if (status)
		return status;
	patch_modules(&modules);
	for (size_t i = modules.n; i--;)
		if (package_owns(txn, modules.v[i]))
			status = unload_patch(modules.v[i], &txn->opts) ?: status;
	for (const struct layer *layer = replaced.v; layer < replaced.v + replaced.n; layer++)
		status = load_patch(layer->path, layer->parameters, &txn->opts) ?: status;
	return status;
}

static int withdraw_job(void *data)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(store_close) struct store store = {};
	const struct transaction *txn = data;
	bool now = !txn->defer_reason, loaded = false;
	/* Change the store first, in case the patch that is being removed crashes the system. */
	int status = store_open(&store, txn->root, txn->release, STORE_LOCK) ?:
		     uninstall_package(&store, &txn->record);

	if (now)
		patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		loaded |= package_owns(txn, modules.v[i]);
	if (!status && loaded)
		status = unload_package(txn, &store);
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
	int status = transaction_begin(&txn, root, release, opts);

	if (status)
		return status;
	if (!record_exists(root, txn.release)) {
		say("No package's patches are applied for Linux %s.", txn.release);
		return ST_OK;
	}
	status = transaction_lock(&txn) ?: transaction_run(&txn, withdraw_job, &txn, 1);
	return status < 0 ? ST_FAILED : status;
}
