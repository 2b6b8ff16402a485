// SPDX-License-Identifier: GPL-2.0
/*
 * klpctl apply: switch from any version of a package to the unpacked one, or undo that on failure.
 */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "boot/plan.h"
#include "change/change.h"
#include "change/probation.h"
#include "change/undo.h"
#include "deploy/apply.h"
#include "deploy/transaction.h"
#include "health/problems.h"
#include "loaded/state.h"
#include "package/install.h"
#include "package/status.h"
#include "running/builds.h"
#include "running/kernel.h"

struct apply {
	struct transaction txn;
	struct manifest manifest;
	struct store store;	/* an unlocked snapshot from the start */
	size_t nr_in_place;	/* how many leading patches are in force already */
};

static int install_for_boot(const struct apply *apply, const struct install_options *how)
{
	AUTO(store_close) struct store store = {};
	const struct manifest *manifest = &apply->manifest;
	const char *root = apply->txn.root;

	/*
	 * dpkg does not wait for an "apply" that it did not start, and may have changed the files.
	 */
	if (!manifest_is_current(manifest, root))
		return fail(ST_FAILED, "%s was removed or replaced meanwhile", manifest->package);
	return store_open(&store, root, manifest->release, STORE_CREATE) ?:
	       install_package(&store, manifest, &apply->txn.record, how);
}

static bool is_other_build(const struct image *patch)
{
	AUTO_FREE char *id = loaded_build_id(patch->name);

	return id && strcmp(id, patch->build_id);
}

/* Load @patch onto the top of the stack, first taking out a loaded patch of the same name. */
static int put_on_top(const struct apply *apply, const struct image *patch)
{
	const struct change_options *opts = &apply->txn.opts;
	int status = ST_OK;

	if (is_other_build(patch) && package_owns(&apply->txn, patch->name)) {
		if (patch_state(patch->name) == STATE_ENABLED)
			note("warning: both versions are called %s, so briefly neither is in force",
			     patch->name);
		status = unload_patch(patch->name, opts);
	} else if (!is_other_build(patch) && patch_state(patch->name) == STATE_ENABLED) {
		status = disable_patch(patch->name, opts);
	}
	return status_or_signal(status) ?:
	       load_image(patch, installed_parameters(&apply->store, patch), opts);
}

/*
 * True if the loaded patch @name came from another version of the package, and this one lacks it.
 */
static bool is_obsolete(const struct apply *apply, const char *name)
{
	return !manifest_find(&apply->manifest, name) && package_owns(&apply->txn, name);
}

/* Load the new patches before disabling the old ones, so that no fix is missing in between. */
static int switch_version(const struct probation *probation)
{
	const struct apply *apply = probation->data;
	const struct manifest *manifest = &apply->manifest;
	int status = ST_OK;

	for (size_t i = apply->nr_in_place; i < manifest->n && !status; i++)
		status = status_or_signal(put_on_top(apply, &manifest->patches[i]));
	for (size_t i = probation->before.n; i-- && !status;) {
		const char *name = probation->before.v[i].name;

		if (is_obsolete(apply, name) && patch_state(name) > STATE_DISABLED)
			status = status_or_signal(disable_patch(name, probation->opts));
	}
	if (!status && count_in_force(manifest) < manifest->n)
		return fail(ST_REFUSED,
			    "not all patches of %s stayed in force: does one replace the others?",
			    manifest->package);
	return status;
}

static int commit(const struct probation *probation)
{
	const struct apply *apply = probation->data;

	return install_for_boot(apply, &(struct install_options){ .nr_in_place = apply->nr_in_place,
				.running = true });
}

/* Point @layer at the store's copy of its file, as dpkg removes the files of an earlier version. */
static void use_stored_file(const struct store *store, struct layer *layer)
{
	for (const struct entry *entry = store_find(store, layer->name); entry;
	     entry = entry->spare) {
		if (!layer_has_file(&(struct layer){ layer->name, layer->build_id, entry->path }))
			continue;
		if (!*layer->path) {
			free(layer->parameters);
			layer->parameters = format("%s", entry->parameters);
		}
		free(layer->path);
		layer->path = format("%s", entry->path);
		return;
	}
}

/*
 * Refuse the change if it could not be undone. A patch that cannot be kept in the kernel meanwhile
 * needs a file to be loaded from again.
 */
static int check_can_undo(const struct apply *apply, const struct layer *layer)
{
	const struct manifest *manifest = &apply->manifest;
	const struct image *same_name = manifest_find(manifest, layer->name);
	bool owned = package_owns(&apply->txn, layer->name), replaced = false;

	if (same_name && is_other_build(same_name) && !owned)
		return fail(ST_REFUSED,
			    "another build of %s is loaded, which came from no package: unload it first",
			    layer->name);
	for (size_t i = apply->nr_in_place; i < manifest->n; i++)
		replaced |= may_be_cumulative(&manifest->patches[i]);
	if (((same_name && is_other_build(same_name)) ||
	     (is_stock_kernel() && apply->txn.opts.probation_ms && (replaced || owned))) &&
	    !layer_has_file(layer))
		return fail(ST_UNSUPPORTED,
			    "could not go back to %s, as its file is unknown, gone or changed: unload it first",
			    layer->name);
	return ST_OK;
}

/* Undo an earlier "apply" of this package whose processes were all killed. */
static int undo_unfinished_apply(const struct apply *apply)
{
	AUTO(layers_free) struct layers before = {};
	AUTO_FREE char *name = undo_read(&before);
	int status;

	if (!name || strcmp(name, apply->manifest.package))
		return ST_OK;
	say("The last change of %s was never finished, so this first goes back.", name);
	status = restore_stack(&before, &apply->txn.undo_opts);
	/*
	 * Discard the undo file even if the restore failed, or every later "apply" would fail here
	 * too.
	 */
	undo_discard(&before);
	return status_or_signal(status);
}

static int change_kernel(struct apply *apply)
{
	const struct manifest *manifest = &apply->manifest;
	AUTO(probation_free) struct probation probation = {
		.name = manifest->package,
		.opts = &apply->txn.opts,
		.change = switch_version,
		.commit = commit,
		.data = apply,
		.undo_opts = &apply->txn.undo_opts,
	};
	AUTO(close_at) int lock = -1;
	bool done;
	int status = undo_lock(&lock) ?: undo_unfinished_apply(apply) ?:
		     probation_begin(&probation);

	if (status)
		return status;
	apply->nr_in_place = count_in_force(manifest);
	done = apply->nr_in_place == manifest->n &&
	       count_installed(&apply->store, manifest) == manifest->n;
	for (size_t i = 0; i < probation.before.n && !status; i++) {
		use_stored_file(&apply->store, &probation.before.v[i]);
		done &= !is_obsolete(apply, probation.before.v[i].name);
		status = check_can_undo(apply, &probation.before.v[i]);
	}
	for (size_t i = 0; i < manifest->n; i++)
		strings_add(&probation.watched, manifest->patches[i].name);
	return status ?: done ? commit(&probation) : probation_run(&probation);
}

/*
 * Unload the patches of other versions. They are out of force, so a failure here is not an error.
 */
static void unload_obsolete(const struct apply *apply)
{
	AUTO(strings_free) struct strings modules = {};

	patch_modules(&modules);
	for (size_t i = modules.n; i--;)
		if (is_obsolete(apply, modules.v[i]) && patch_state(modules.v[i]) <= STATE_DISABLED)
			unload_patch(modules.v[i], &apply->txn.opts);
}

static enum outcome outcome_of(int status)
{
	switch (status) {
	case ST_OK:
		return OUTCOME_APPLIED;
	case ST_REFUSED:
	case ST_UNSUPPORTED:
		return OUTCOME_REFUSED;
	case ST_ROLLED_BACK:
	case ST_OPEN:
		return OUTCOME_STALLED;
	case ST_FAULTED:
		return OUTCOME_FAULTED;
	case ST_BUSY:
		return OUTCOME_BUSY;
	}
	return status > ST_SIGNAL ? OUTCOME_INTERRUPTED : OUTCOME_FAILED;
}

static int record_result(struct apply *apply, enum outcome outcome)
{
	return record_write(&apply->txn.record, &apply->manifest, outcome);
}

/* Install the package for its kernel's next boot, without touching the running kernel. */
static int defer(struct apply *apply)
{
	const struct manifest *manifest = &apply->manifest;
	int status = install_for_boot(apply,
				      &(struct install_options){ .nr_in_place = manifest->n });

	record_result(apply, status ? outcome_of(status) : OUTCOME_DEFERRED);
	if (!status)
		say("Version %s of %s loads when Linux %s boots, and not now: %s.",
		    manifest->version, manifest->package, manifest->release,
		    apply->txn.defer_reason);
	return status;
}

/*
 * Handle a package whose patch @name is for another kernel build. That build may be installed but
 * not yet booted, so install the package beside the other versions: each boot loads the one that
 * fits. Refuse if that would overwrite an installed file that fits the running kernel.
 */
static int install_for_other_build(struct apply *apply, const char *name, const char *stale)
{
	AUTO(plan_free) struct plan plan = {};
	const struct manifest *manifest = &apply->manifest;
	const char *conflict = NULL;
	int status = ST_OK;

	plan_make(&plan, &apply->store);
	for (size_t i = count_installed(&apply->store, manifest); i < manifest->n; i++) {
		const struct step *step = plan_find(&plan, manifest->patches[i].name);

		if (step && !step->skip_reason)
			conflict = step->installed->name;
	}
	if (!conflict)
		status = install_for_boot(apply, &(struct install_options){
			.nr_in_place = manifest->n, .keep_other_versions = true
		});
	record_result(apply, status ? outcome_of(status) : OUTCOME_OTHER_BUILD);
	if (conflict)
		return fail(ST_REFUSED,
			    "%s is %s; it is not installed for boot either, as the installed %s matches this kernel build",
			    name, stale, conflict);
	return status ?: fail(ST_REFUSED, "%s is %s; it loads when that build boots", name, stale);
}

static int apply_job(void *data)
{
	struct apply *apply = data;
	const struct manifest *manifest = &apply->manifest;
	int status;

	if (apply->txn.defer_reason)
		return defer(apply);
	status = check_kernel() ?: store_open(&apply->store, NULL, manifest->release, STORE_READ);
	for (size_t i = 0; i < manifest->n && !status; i++) {
		AUTO_FREE char *stale = find_build_mismatch(&manifest->patches[i], true);

		if (stale)
			return install_for_other_build(apply, manifest->patches[i].name, stale);
	}
	status = status ?: change_kernel(apply);
	record_result(apply, outcome_of(status));
	if (status)
		return status;
	unload_obsolete(apply);
	say("Version %s of %s is in force, and kept for boot.", manifest->version,
	    manifest->package);
	warn_of_overridden_patches();
	warn_if_boot_differs(NULL);
	return ST_OK;
}

static void end_apply(struct apply *apply)
{
	store_close(&apply->store);
	manifest_free(&apply->manifest);
	transaction_end(&apply->txn);
}

int apply_package(const char *root, const char *release, bool unattended,
		  const struct change_options *opts)
{
	AUTO(end_apply) struct apply apply = {};
	struct transaction *txn = &apply.txn;
	int status = transaction_begin(txn, root, release, opts);

	if (!status && !manifest_exists(root, txn->release))
		return fail(ST_NO_PATCH, "no package of patches is installed for Linux %s",
			    txn->release);
	status = status ?: transaction_lock(txn) ?:
		 manifest_read(&apply.manifest, root, txn->release);
	if (status)
		return status;
	/* Without this check, every "dpkg --configure -a" would crash the system again. */
	if (unattended && !txn->defer_reason &&
	    record_outcome(&txn->record, &apply.manifest) == OUTCOME_CRASHED)
		return fail(ST_REFUSED,
			    "the system went down while version %s of %s was last being applied",
			    apply.manifest.version, apply.manifest.package);
	/*
	 * Record the attempt before the patches run or enter the store, so that a crash is noticed.
	 */
	status = record_result(&apply, txn->defer_reason ? OUTCOME_STAGED : OUTCOME_APPLYING) ?:
		 transaction_run(txn, apply_job, &apply, apply.manifest.n);
	if (status >= 0)
		return status;
	record_result(&apply, OUTCOME_FAILED);
	return ST_FAILED;
}
