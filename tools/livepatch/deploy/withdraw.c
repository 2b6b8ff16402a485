// SPDX-License-Identifier: GPL-2.0
/* klpctl withdraw: as if no version of the package had ever been applied. */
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

/* The installed patches that a cumulative one of the package displaced. */
static void add_displaced(const struct store *store, struct layers *goal)
{
	AUTO(plan_free) struct plan plan = {};

	plan_make(&plan, store);
	for (const struct step *step = plan.v; step < plan.v + plan.n; step++)
		if (step_stays(step) && patch_state(step->entry->name) <= STATE_DISABLED)
			layers_add(goal, step->entry->name, step->build_id, step->entry->path,
				   step->entry->parameters, step->cumulative == 1);
}

static void give_up_earlier_try(const struct errand *errand)
{
	AUTO(layers_free) struct layers before = {};
	AUTO_FREE char *package = package_name(errand->release);
	AUTO_FREE char *name = undo_read(&before);

	if (name && !strcmp(name, package))
		undo_drop(&before);
}

static int clear_kernel(const struct errand *errand, const struct store *store)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(layers_free) struct layers displaced = {};
	AUTO(layers_free) struct layers stack = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *moving = NULL;
	int status = undo_lock(&lock);

	if (status)
		return status;
	give_up_earlier_try(errand);
	moving = patch_in_transition();
	layers_in_force(&stack);
	if (stack.n && stack.v->cumulative && errand_owns(errand, stack.v->name))
		add_displaced(store, &displaced);
	if (moving && errand_owns(errand, moving))
		status = retire_patch(moving, &errand->opts);
	for (size_t i = stack.n; i-- && !status;)
		if (errand_owns(errand, stack.v[i].name))
			status = unless_interrupted(retire_patch(stack.v[i].name, &errand->opts));
	if (status)
		return status;
	patch_modules(&modules);
	for (size_t i = modules.n; i--;)
		if (errand_owns(errand, modules.v[i]))
			status = unload_patch(modules.v[i], &errand->opts) ?: status;
	for (const struct layer *layer = displaced.v; layer < displaced.v + displaced.n; layer++)
		status = load_patch(layer->path, layer->parameters, &errand->opts) ?: status;
	return status;
}

static int withdraw_job(void *data)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(store_close) struct store store = {};
	const struct errand *errand = data;
	bool now = !errand->why_not_now, loaded = false;
	/* The store first: a patch that is being withdrawn may yet bring the system down. */
	int status = store_open(&store, errand->root, errand->release, STORE_LOCK) ?:
		     drop_package(&store, &errand->record);

	if (now)
		patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		loaded |= errand_owns(errand, modules.v[i]);
	if (!status && loaded)
		status = clear_kernel(errand, &store);
	status = status ?: record_remove(&errand->record);
	if (status)
		return unless_interrupted(status);
	say("The package's patches for Linux %s are withdrawn%s.", errand->release,
	    now ? ", now and from the next boot" : " from its next boot");
	if (loaded)
		warn_of_differences(NULL);
	return ST_OK;
}

int withdraw_package(const char *root, const char *release, const struct change_options *opts)
{
	AUTO(errand_end) struct errand errand = {};
	int status = errand_begin(&errand, root, release, opts);

	if (status)
		return status;
	if (!record_exists(root, errand.release)) {
		say("No package's patches are applied for Linux %s.", errand.release);
		return ST_OK;
	}
	status = errand_take(&errand) ?: errand_run(&errand, withdraw_job, &errand, 1);
	return status < 0 ? ST_FAILED : status;
}
