// SPDX-License-Identifier: GPL-2.0
/* klpctl rollback: finding the previous set of patches, and restoring it. */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "boot/plan.h"
#include "boot/rollback.h"
#include "engine/executor.h"
#include "engine/files.h"
#include "history/recorder.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "running/kernel.h"
#include "store/store.h"

static int print_result(const char *when)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *list = NULL;

	patches_in_force(&names);
	list = strings_join(&names, ", ");
	say("Rolled back. In force %s: %s.", when, names.n ? list : "no patch");
	return ST_OK;
}

/* True if the loaded module @name is one of the files in @set, with the same parameters. */
static bool set_has_loaded(const struct set *set, const char *name)
{
	for (size_t i = 0; i < set->n; i++) {
		for (const struct entry *entry = &set->entries[i]; entry; entry = entry->spare) {
			AUTO(image_close) struct image patch = {};
			struct layer layer = { entry->name, NULL, entry->path, entry->parameters };

			if (strcmp(entry->name, name) ||
			    image_open(&patch, entry->path, IMAGE_PATCH))
				continue;
			layer.build_id = patch.build_id ?: "";
			if (layer_is_loaded(&layer))
				return true;
		}
	}
	return false;
}

/*
 * Find the lowest patch in force that is in neither the current nor the previous installed set. If
 * only such patches are above it, loading it was the last change, which rollback undoes. If an
 * installed patch is above it, refuse, as a rollback would remove more than the last change.
 */
static int find_uninstalled(const struct store *store, char **uninstalled)
{
	AUTO(strings_free) struct strings stack = {};

	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n; i++) {
		bool known = set_has_loaded(&store->sets.v[0], stack.v[i]) ||
			     set_has_loaded(&store->sets.v[1], stack.v[i]);

		if (known && *uninstalled)
			return fail(ST_REFUSED,
				    "a rollback would also take out %s, which is not installed as it runs: unload that first",
				    *uninstalled);
		if (!known && !*uninstalled)
			*uninstalled = format("%s", stack.v[i]);
	}
	return ST_OK;
}

/* Fill @goal with the stack that the store's current set would boot. */
static int stack_from_store(const struct store *store, const char *uninstalled, struct layers *goal)
{
	AUTO(plan_free) struct plan plan = {};

	plan_make(&plan, store);
	for (const struct step *step = plan.v; step < plan.v + plan.n; step++) {
		const struct entry *entry = step->entry;

		if (step->replaced)
			continue;
		if (step->skip_reason == SKIP_UNREADABLE && !entry)
			return fail(ST_BAD_FILE, "cannot roll back: %s", step->problem);
		if (step->skip_reason)
			note("warning: %s", step->problem);
		if (!entry)
			continue;
		/*
		 * This entry has never been loaded, so installing it may be the last change
		 * instead.
		 */
		if (uninstalled && entry->trust == TRUST_NEW && !entry_is_unconfirmed(entry) &&
		    !step_is_loaded(step))
			return fail(ST_REFUSED,
				    "cannot tell whether to undo the load of %s or the install of %s: use unload or uninstall",
				    uninstalled, entry->name);
		layers_add_step(goal, step);
	}
	return ST_OK;
}

/* A store that cannot even be locked must not keep a bad patch in force, so read it anyway. */
static int open_store(struct store *store, const char *root)
{
	int status = store_open(store, root, running_release(), STORE_LOCK);

	if (status != ST_FAILED || store->locked)
		return status;
	store_close(store);
	return store_open(store, root, running_release(), STORE_READ);
}

struct save {
	struct store *store;
	int status;
};

static void save_store(void *data)
{
	struct save *save = data;

	save->status = store_save_removal(save->store);
}

static int roll_back_store(const char *root, const struct change_options *opts)
{
	AUTO(store_close) struct store store = {};
	AUTO(goal_free) struct goal goal = { .exact = true };
	AUTO_FREE char *uninstalled = NULL;
	struct save save = { &store };
	int status = open_store(&store, root) ?: find_uninstalled(&store, &uninstalled);

	if (status)
		return status;
	if (uninstalled ? !store.n : !store_go_back(&store))
		return fail(ST_NO_PATCH, "no earlier set of patches is known for Linux %s",
			    running_release());
	status = stack_from_store(&store, uninstalled, &goal.in);
	if (status)
		return status;
	if (uninstalled)
		say("%s is not installed as it runs, so this goes back to what is.", uninstalled);
	catch_signals();
	history_begin(root, "rollback", NULL, true);
	status = execute_to_the_end("rollback", &goal, opts, uninstalled ? NULL : save_store,
				    &save);
	if (!status)
		print_result(save.status ? "now" : "now and from the next boot");
	if (save.status)
		note("the store was not rolled back: run this again once it can be written");
	else if (status)
		note("the store was rolled back for the next boot, but the running kernel was not");
	if (status || save.status)
		warn_if_boot_differs(root);
	return history_end(status_or_signal(status ?: save.status));
}

int roll_back(const char *root, const struct change_options *opts)
{
	AUTO(pending_free) struct pending pending = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *what = NULL;
	int status = check_root("rolling back") ?: pending_lock(&lock);

	if (status)
		return status;
	if (!pending_read(&pending))
		return roll_back_store(root, opts);
	what = pending_describe(&pending);
	say("The %s was never finished, so this %s.", what,
	    pending.forward ? "finishes it" : "restores the patches from before it");
	catch_signals();
	history_begin(root, "rollback", NULL, true);
	status = recover(&pending, opts);
	if (!status) {
		print_result("now");
		warn_if_boot_differs(root);
	}
	return history_end(status_or_signal(status));
}
