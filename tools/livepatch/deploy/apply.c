// SPDX-License-Identifier: GPL-2.0
/* klpctl apply: from any version of a package to the one that is unpacked, or back again. */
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
	struct errand errand;
	struct manifest manifest;
	struct store store;	/* as it was at the start, and not locked */
	size_t unmoved;		/* so many of the first patches are in force already */
};

static int keep(const struct apply *apply, const struct keeping *how)
{
	AUTO(store_close) struct store store = {};
	const struct manifest *manifest = &apply->manifest;
	const char *root = apply->errand.root;

	/* dpkg does not wait for a probation that it did not start. */
	if (!manifest_is_current(manifest, root))
		return fail(ST_FAILED, "%s was removed or replaced meanwhile", manifest->package);
	return store_open(&store, root, manifest->release, STORE_CREATE) ?:
	       keep_package(&store, manifest, &apply->errand.record, how);
}

static bool is_other_build(const struct image *patch)
{
	AUTO_FREE char *id = loaded_build_id(patch->name);

	return id && strcmp(id, patch->build_id);
}

/* Onto the top of the stack. */
static int bring_in(const struct apply *apply, const struct image *patch)
{
	const struct change_options *opts = &apply->errand.opts;
	int status = ST_OK;

	if (is_other_build(patch) && errand_owns(&apply->errand, patch->name)) {
		if (patch_state(patch->name) == STATE_ENABLED)
			note("warning: both versions are called %s, so for a moment neither runs",
			     patch->name);
		status = unload_patch(patch->name, opts);
	} else if (!is_other_build(patch) && patch_state(patch->name) == STATE_ENABLED) {
		status = disable_patch(patch->name, opts);
	}
	return unless_interrupted(status) ?:
	       load_image(patch, kept_parameters(&apply->store, patch), opts);
}

static bool is_obsolete(const struct apply *apply, const char *name)
{
	return !manifest_find(&apply->manifest, name) && errand_owns(&apply->errand, name);
}

/* The new go in before the old come out, so that no fix is missing in between. */
static int enter(const struct trial *trial)
{
	const struct apply *apply = trial->data;
	const struct manifest *manifest = &apply->manifest;
	int status = ST_OK;

	for (size_t i = apply->unmoved; i < manifest->n && !status; i++)
		status = unless_interrupted(bring_in(apply, &manifest->patches[i]));
	for (size_t i = trial->before.n; i-- && !status;) {
		const char *name = trial->before.v[i].name;

		if (is_obsolete(apply, name) && patch_state(name) > STATE_DISABLED)
			status = unless_interrupted(disable_patch(name, trial->opts));
	}
	if (!status && count_in_force(manifest) < manifest->n)
		return fail(ST_REFUSED,
			    "not all patches of %s stayed in force: does one replace the others?",
			    manifest->package);
	return status;
}

static int commit(const struct trial *trial)
{
	const struct apply *apply = trial->data;

	return keep(apply, &(struct keeping){ .unmoved = apply->unmoved, .running = true });
}

/* dpkg has removed the files that an earlier version was loaded from. */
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

/* A patch that cannot be kept in the kernel must have a file to come back from. */
static int check_way_back(const struct apply *apply, const struct layer *layer)
{
	const struct manifest *manifest = &apply->manifest;
	const struct image *namesake = manifest_find(manifest, layer->name);
	bool owned = errand_owns(&apply->errand, layer->name), replaced = false;

	if (namesake && is_other_build(namesake) && !owned)
		return fail(ST_REFUSED,
			    "another build of %s is loaded, which came from no package: unload it first",
			    layer->name);
	for (size_t i = apply->unmoved; i < manifest->n; i++)
		replaced |= may_be_cumulative(&manifest->patches[i]);
	if (((namesake && is_other_build(namesake)) ||
	     (is_stock_kernel() && apply->errand.opts.probation_ms && (replaced || owned))) &&
	    !layer_has_file(layer))
		return fail(ST_UNSUPPORTED,
			    "could not go back to %s, as its file is unknown, gone or changed: unload it first",
			    layer->name);
	return ST_OK;
}

/* What an "apply" that was killed with all its workers left. */
static int undo_earlier_try(const struct apply *apply)
{
	AUTO(layers_free) struct layers before = {};
	AUTO_FREE char *name = undo_read(&before);
	int status;

	if (!name || strcmp(name, apply->manifest.package))
		return ST_OK;
	say("The last change of %s was never finished, so this first goes back.", name);
	status = restore(&before, &apply->errand.back);
	/* If there is no way back, the next try must be free to go on from here. */
	undo_drop(&before);
	return unless_interrupted(status);
}

static int change_kernel(struct apply *apply)
{
	const struct manifest *manifest = &apply->manifest;
	AUTO(trial_free) struct trial trial = {
		.name = manifest->package,
		.opts = &apply->errand.opts,
		.enter = enter,
		.commit = commit,
		.data = apply,
		.back = &apply->errand.back,
	};
	AUTO(close_at) int lock = -1;
	bool done;
	int status = undo_lock(&lock) ?: undo_earlier_try(apply) ?: trial_begin(&trial);

	if (status)
		return status;
	apply->unmoved = count_in_force(manifest);
	done = apply->unmoved == manifest->n && count_kept(&apply->store, manifest) == manifest->n;
	for (size_t i = 0; i < trial.before.n && !status; i++) {
		use_stored_file(&apply->store, &trial.before.v[i]);
		done &= !is_obsolete(apply, trial.before.v[i].name);
		status = check_way_back(apply, &trial.before.v[i]);
	}
	for (size_t i = 0; i < manifest->n; i++)
		strings_add(&trial.watched, manifest->patches[i].name);
	return status ?: done ? commit(&trial) : trial_run(&trial);
}

/* They are out of force, so one that has to stay loaded changes nothing. */
static void unload_obsolete(const struct apply *apply)
{
	AUTO(strings_free) struct strings modules = {};

	patch_modules(&modules);
	for (size_t i = modules.n; i--;)
		if (is_obsolete(apply, modules.v[i]) && patch_state(modules.v[i]) <= STATE_DISABLED)
			unload_patch(modules.v[i], &apply->errand.opts);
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

static int mark(struct apply *apply, enum outcome outcome)
{
	return record_write(&apply->errand.record, &apply->manifest, outcome);
}

static int defer(struct apply *apply)
{
	const struct manifest *manifest = &apply->manifest;
	int status = keep(apply, &(struct keeping){ .unmoved = manifest->n });

	mark(apply, status ? outcome_of(status) : OUTCOME_DEFERRED);
	if (!status)
		say("Version %s of %s loads when Linux %s boots, and not now: %s.",
		    manifest->version, manifest->package, manifest->release,
		    apply->errand.why_not_now);
	return status;
}

/* The kernel's package may have been upgraded too. Each boot loads the version that suits it. */
static int keep_for_other_build(struct apply *apply, const char *name, const char *stale)
{
	AUTO(plan_free) struct plan plan = {};
	const struct manifest *manifest = &apply->manifest;
	const char *obstacle = NULL;
	int status = ST_OK;

	plan_make(&plan, &apply->store);
	for (size_t i = count_kept(&apply->store, manifest); i < manifest->n; i++) {
		const struct step *step = plan_find(&plan, manifest->patches[i].name);

		if (step && !step->hitch)
			obstacle = step->installed->name;
	}
	if (!obstacle)
		status = keep(apply, &(struct keeping){ .unmoved = manifest->n, .beside = true });
	mark(apply, status ? outcome_of(status) : OUTCOME_OTHER_BUILD);
	if (obstacle)
		return fail(ST_REFUSED,
			    "%s is %s; nor is it kept for boot, as the installed %s suits this kernel",
			    name, stale, obstacle);
	return status ?: fail(ST_REFUSED, "%s is %s; it loads when that build boots", name, stale);
}

static int apply_job(void *data)
{
	struct apply *apply = data;
	const struct manifest *manifest = &apply->manifest;
	int status;

	if (apply->errand.why_not_now)
		return defer(apply);
	status = check_kernel() ?: store_open(&apply->store, NULL, manifest->release, STORE_READ);
	for (size_t i = 0; i < manifest->n && !status; i++) {
		AUTO_FREE char *stale = other_build(&manifest->patches[i], true);

		if (stale)
			return keep_for_other_build(apply, manifest->patches[i].name, stale);
	}
	status = status ?: change_kernel(apply);
	mark(apply, outcome_of(status));
	if (status)
		return status;
	unload_obsolete(apply);
	say("Version %s of %s is in force, and kept for boot.", manifest->version,
	    manifest->package);
	warn_of_lost_fixes();
	warn_of_differences(NULL);
	return ST_OK;
}

static void end_apply(struct apply *apply)
{
	store_close(&apply->store);
	manifest_free(&apply->manifest);
	errand_end(&apply->errand);
}

int apply_package(const char *root, const char *release, bool unattended,
		  const struct change_options *opts)
{
	AUTO(end_apply) struct apply apply = {};
	struct errand *errand = &apply.errand;
	int status = errand_begin(errand, root, release, opts);

	if (!status && !manifest_exists(root, errand->release))
		return fail(ST_NO_PATCH, "no package of patches is installed for Linux %s",
			    errand->release);
	status = status ?: errand_take(errand) ?:
		 manifest_read(&apply.manifest, root, errand->release);
	if (status)
		return status;
	/* Or each "dpkg --configure -a" would bring the system down again. */
	if (unattended && !errand->why_not_now &&
	    record_outcome(&errand->record, &apply.manifest) == OUTCOME_CRASHED)
		return fail(ST_REFUSED,
			    "the system went down while version %s of %s was last being applied",
			    apply.manifest.version, apply.manifest.package);
	/* On the disk before any of its code runs, and before the store has any of it. */
	status = mark(&apply, errand->why_not_now ? OUTCOME_STAGED : OUTCOME_APPLYING) ?:
		 errand_run(errand, apply_job, &apply, apply.manifest.n);
	if (status >= 0)
		return status;
	mark(&apply, OUTCOME_FAILED);
	return ST_FAILED;
}
