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
#include "deploy/apply.h"
#include "deploy/guard.h"
#include "deploy/transaction.h"
#include "engine/executor.h"
#include "engine/files.h"
#include "engine/probation.h"
#include "health/problems.h"
#include "history/recorder.h"
#include "loaded/state.h"
#include "package/install.h"
#include "package/status.h"
#include "process/signals.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/keys.h"

struct apply {
	struct transaction txn;
	struct manifest manifest;
	struct store store;	/* an unlocked snapshot from the start */
	size_t nr_in_place;	/* how many leading patches are in force already */
	bool unattended;
	struct strings must_keep;	/* CVEs that must stay fixed */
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

/*
 * True if the loaded patch @name came from another version of the package, and this one lacks it.
 */
static bool is_obsolete(const struct apply *apply, const char *name)
{
	return !manifest_find(&apply->manifest, name) && package_owns(&apply->txn, name);
}

/*
 * Load the new patches before disabling the old ones, so that no fix is missing in between. The old
 * ones stay loaded until the change has passed, unless a new one needs the name.
 */
static void find_goal(struct goal *goal, const struct apply *apply)
{
	AUTO(strings_free) struct strings modules = {};
	const struct manifest *manifest = &apply->manifest;

	goal->in_first = true;
	for (size_t i = 0; i < manifest->n; i++) {
		const struct image *patch = &manifest->patches[i];

		layers_add_image(&goal->in, patch, installed_parameters(&apply->store, patch));
		if (is_other_build(patch) && package_owns(&apply->txn, patch->name))
			goal_take_out(goal, patch->name, STATE_ABSENT);
	}
	patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		if (is_obsolete(apply, modules.v[i]))
			goal_take_out(goal, modules.v[i], STATE_DISABLED);
}

static int verify(const struct probation *probation)
{
	const struct apply *apply = probation->data;
	const struct manifest *manifest = &apply->manifest;

	if (count_in_force(manifest) < manifest->n)
		return fail(ST_REFUSED,
			    "not all patches of %s stayed in force: does one replace the others?",
			    manifest->package);
	return check_kernel_keeps(manifest, &apply->must_keep);
}

static int commit(const struct probation *probation)
{
	const struct apply *apply = probation->data;

	return install_for_boot(apply, &(struct install_options){ .nr_in_place = apply->nr_in_place,
				.running = true });
}

/* Refuse, before anything changes, a patch that is sure not to load. */
static int check_loads(const struct apply *apply, const struct actions *actions)
{
	for (size_t i = 0; i < actions->n; i++) {
		const struct action *action = &actions->v[i];
		const struct image *patch = action->verb == DO_LOAD ? action->layer->image : NULL;
		AUTO_FREE char *untrusted = patch ? why_signature_fails(patch) : NULL;

		if (untrusted)
			return fail(ST_REFUSED, "cannot load %s: %s", patch->name, untrusted);
		if (patch && patch_state(patch->name) == STATE_ENABLED && is_other_build(patch) &&
		    !package_owns(&apply->txn, patch->name))
			return fail(ST_REFUSED,
				    "another build of %s is loaded, which came from no package: unload it first",
				    patch->name);
	}
	return ST_OK;
}

/*
 * Refuse the change if it could not be undone. With no probation, that only has to hold for a patch
 * that is unloaded before its successor of the same name is known to load.
 */
static int check_can_undo(const struct apply *apply, const struct actions *actions,
			  const struct layers *before)
{
	const char *lost = apply->txn.opts.probation_ms ? find_irreversible(actions, before) : NULL;

	for (size_t i = 0; i < actions->n && !lost; i++) {
		const struct layer *old = layers_find(before, actions->v[i].name);

		if (actions->v[i].verb != DO_UNLOAD || !old)
			continue;
		if (layer_has_file(old))
			note("warning: both versions are called %s, so briefly neither is in force",
			     old->name);
		else
			lost = old->name;
	}
	if (lost)
		return fail(ST_UNSUPPORTED,
			    "could not go back to %s, as its file is unknown, gone or changed: unload it first",
			    lost);
	return ST_OK;
}

/* Undo an earlier "apply" of this package whose processes were all killed. */
static int undo_unfinished_apply(const struct apply *apply)
{
	AUTO(pending_free) struct pending pending = {};
	int status;

	if (!pending_read(&pending) || strcmp(pending.name, apply->manifest.package))
		return ST_OK;
	say("The last change of %s was never finished, so this first goes back.", pending.name);
	status = recover(&pending, &apply->txn.undo_opts);
	/* If it stayed pending, every later "apply" would fail here too. */
	if (status)
		pending_discard(&pending);
	return status_or_signal(status);
}

static int change_kernel(struct apply *apply)
{
	const struct manifest *manifest = &apply->manifest;
	AUTO(probation_free) struct probation probation = {
		.name = manifest->package,
		.opts = &apply->txn.opts,
		.verify = verify,
		.commit = commit,
		.data = apply,
		.undo_opts = &apply->txn.undo_opts,
	};
	AUTO(actions_free) struct actions actions = {};
	AUTO(close_at) int lock = -1;
	int status = pending_lock(&lock) ?: undo_unfinished_apply(apply) ?:
		     probation_begin(&probation, &apply->store);

	if (status)
		return status;
	apply->nr_in_place = count_in_force(manifest);
	find_goal(&probation.goal, apply);
	plan_from_now(&actions, &probation.goal);
	if (!actions.n && count_installed(&apply->store, manifest) == manifest->n)
		return commit(&probation);
	if (apply->unattended)
		find_fixes_to_keep(&apply->txn, manifest, &apply->must_keep);
	return check_loads(apply, &actions) ?:
	       check_plan_keeps(manifest, &actions, &apply->must_keep) ?:
	       check_can_undo(apply, &actions, &probation.undo.stack) ?: probation_run(&probation);
}

/*
 * Unload the patches of other versions. They are out of force, so a failure here is not an error.
 */
static void unload_obsolete(const struct apply *apply)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(goal_free) struct goal goal = {};

	patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		if (is_obsolete(apply, modules.v[i]) && patch_state(modules.v[i]) <= STATE_DISABLED)
			goal_take_out(&goal, modules.v[i], STATE_ABSENT);
	execute(&goal, &apply->txn.opts);
}

/* Add the later versions that are applied, or whose patches run. This one takes them back. */
static void find_later_versions(const struct apply *apply, struct strings *versions)
{
	AUTO(strings_free) struct strings stack = {};
	const struct record *record = &apply->txn.record;

	if (record->outcome == OUTCOME_APPLIED &&
	    is_earlier(apply->manifest.version, record->version))
		strings_add(versions, record->version);
	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n; i++) {
		AUTO_FREE char *id = loaded_build_id(stack.v[i]);
		const struct owned_patch *owned = record_find(record, stack.v[i], id);
		const struct image *same = manifest_find(&apply->manifest, stack.v[i]);

		if (owned && (!same || is_other_build(same)) &&
		    is_earlier(apply->manifest.version, owned->version))
			strings_add(versions, owned->version);
	}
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
	const struct manifest *manifest = &apply->manifest;
	struct rejections *rejections = &apply->txn.rejections;
	int status = record_write(&apply->txn.record, manifest, outcome);

	if (outcome == OUTCOME_FAULTED)
		reject(rejections, manifest, CAUSE_FAULTED);
	/* Only a run by hand gets this far with a rejected version, and that is a second chance. */
	if (outcome == OUTCOME_APPLIED || outcome == OUTCOME_DEFERRED)
		unreject(rejections, manifest);
	return status;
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
	AUTO(strings_free) struct strings later = {};
	struct apply *apply = data;
	const struct manifest *manifest = &apply->manifest;
	int status = apply->unattended ? check_boot_keeps(&apply->txn, manifest, &apply->store) :
					 ST_OK;

	if (status) {
		record_result(apply, outcome_of(status));
		return status;
	}
	if (apply->txn.defer_reason)
		return defer(apply);
	status = check_kernel();
	for (size_t i = 0; i < manifest->n && !status; i++) {
		AUTO_FREE char *stale = find_build_mismatch(&manifest->patches[i], true);

		if (stale)
			return install_for_other_build(apply, manifest->patches[i].name, stale);
	}
	find_later_versions(apply, &later);
	status = status ?: change_kernel(apply);
	record_result(apply, outcome_of(status));
	if (status)
		return status;
	for (size_t i = 0; i < later.n; i++)
		reject_recorded(&apply->txn.rejections, &apply->txn.record, later.v[i],
				CAUSE_DOWNGRADED);
	unload_obsolete(apply);
	say("Version %s of %s is in force, and kept for boot.", manifest->version,
	    manifest->package);
	warn_of_overridden_patches();
	warn_if_boot_differs(NULL);
	return ST_OK;
}

static void end_apply(struct apply *apply)
{
	strings_free(&apply->must_keep);
	store_close(&apply->store);
	manifest_free(&apply->manifest);
	transaction_end(&apply->txn);
}

static int apply_manifest(struct apply *apply)
{
	struct transaction *txn = &apply->txn;
	int unreadable = store_open(&apply->store, txn->root, txn->release, STORE_READ);
	int status = rejections_read(&txn->rejections, txn->root, txn->release) ?:
		     reject_failed(txn, &apply->manifest, &apply->store);

	/* Without this check, "apt upgrade" or "dpkg --configure -a" would repeat the harm. */
	if (!status && apply->unattended)
		status = check_not_rejected(txn, &apply->manifest);
	if (!status && unreadable) {
		record_result(apply, outcome_of(unreadable));
		return unreadable;
	}
	/*
	 * Record the attempt before the patches run or enter the store, so that a crash is noticed.
	 */
	status = status ?:
		 record_result(apply, txn->defer_reason ? OUTCOME_STAGED : OUTCOME_APPLYING) ?:
		 transaction_run(txn, apply_job, apply, apply->manifest.n);
	if (status >= 0)
		return status;
	record_result(apply, OUTCOME_FAILED);
	return ST_FAILED;
}

int apply_package(const char *root, const char *release, bool unattended,
		  const struct change_options *opts)
{
	AUTO(end_apply) struct apply apply = { .unattended = unattended };
	AUTO_FREE char *subject = NULL;
	struct transaction *txn = &apply.txn;
	int status = transaction_begin(txn, root, release, opts);

	if (!status && !manifest_exists(root, txn->release))
		return fail(ST_NO_PATCH, "no package of patches is installed for Linux %s",
			    txn->release);
	status = status ?: transaction_lock(txn) ?:
		 manifest_read(&apply.manifest, root, txn->release);
	if (status)
		return status;
	subject = format("%s=%s", apply.manifest.package, apply.manifest.version);
	history_begin(root, "apply", subject, !txn->defer_reason);
	return history_end(apply_manifest(&apply));
}
