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
#include "engine/machine.h"
#include "history/recorder.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "running/kernel.h"
#include "store/store.h"

#define ROLLBACK "rollback"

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

/* Add the installed patches that no cumulative one replaces, even those that boot would skip. */
static void add_unreplaced(struct layers *layers, const struct store *store)
{
	AUTO(plan_free) struct plan plan = {};

	plan_make(&plan, store);
	for (const struct step *step = plan.v; step < plan.v + plan.n; step++)
		if (!step->replaced)
			layers_add(layers,
				   &(struct layer){ step->installed->name, step->installed_id });
}

static bool has_build(const struct layers *layers, const struct layer *wanted)
{
	for (size_t i = 0; i < layers->n; i++)
		if (!strcmp(layers->v[i].name, wanted->name) &&
		    !strcmp(layers->v[i].build_id, wanted->build_id))
			return true;
	return false;
}

/* @installed is from before the change. @store and @goal are as it will leave them. */
static void announce(const struct rollback *rollback, struct layers *installed,
		     const struct store *store, const struct layers *goal)
{
	AUTO(running_free) struct running running = {};
	AUTO(layers_free) struct layers staying = {};
	AUTO(layers_free) struct layers leaving = {};

	running_read(&running);
	running_stack(&running, installed);
	if (store)
		add_unreplaced(&staying, store);
	for (const struct layer *was = installed->v; was < installed->v + installed->n; was++)
		if (!has_build(&staying, was) && !has_build(goal, was))
			layers_add(&leaving, was);
	rollback->announce(&leaving, rollback->data);
}

static int roll_back_store(const struct rollback *rollback)
{
	const char *root = rollback->root;
	AUTO(layers_free) struct layers installed = {};
	AUTO(store_close) struct store store = {};
	AUTO(goal_free) struct goal goal = { .exact = true };
	AUTO_FREE char *uninstalled = NULL;
	struct save save = { &store };
	int status = open_store(&store, root) ?: find_uninstalled(&store, &uninstalled);

	if (status)
		return status;
	add_unreplaced(&installed, &store);
	if (uninstalled ? !store.n : !store_go_back(&store))
		return fail(ST_NO_PATCH, "no earlier set of patches is known for Linux %s",
			    running_release());
	status = stack_from_store(&store, uninstalled, &goal.in);
	if (status)
		return status;
	if (uninstalled)
		say("%s is not installed as it runs, so this goes back to what is.", uninstalled);
	catch_signals();
	announce(rollback, &installed, &store, &goal.in);
	history_begin(root, ROLLBACK, NULL, true);
	status = execute_to_the_end(ROLLBACK, &goal, rollback->opts,
				    uninstalled ? NULL : save_store, &save);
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

static bool boots_stack(const struct store *store, const struct layers *stack)
{
	AUTO(plan_free) struct plan plan = {};
	AUTO(layers_free) struct layers boots = {};

	plan_make(&plan, store);
	for (const struct step *step = plan.v; step < plan.v + plan.n; step++)
		if (step_ends_in_force(step))
			layers_add_step(&boots, step);
	for (size_t i = 0; i < boots.n && i < stack->n; i++)
		if (!layer_matches(&boots.v[i], &stack->v[i]))
			return false;
	return boots.n == stack->n;
}

/* True if @installed has a patch that runs now, and that @stack does not have. */
static bool boots_leaver(const struct layers *installed, const struct layers *stack)
{
	AUTO(running_free) struct running running = {};

	running_read(&running);
	for (size_t i = 0; i < running.loaded.n; i++) {
		const struct layer *patch = &running.loaded.v[i];

		if (is_in_force(patch) && has_build(installed, patch) && !has_build(stack, patch))
			return true;
	}
	return false;
}

/*
 * The pending change and the index are two files, so a kill can fall between them: a rollback has
 * then not yet gone back in the store, or an "apply" has already gone forward. Go back in it now.
 */
static int settle_store(const struct rollback *rollback, const struct pending *pending)
{
	AUTO(store_close) struct store store = {};
	AUTO(layers_free) struct layers installed = {};
	bool behind = false;

	if (!open_store(&store, rollback->root)) {
		add_unreplaced(&installed, &store);
		if (pending->forward)
			behind = !strcmp(pending->name, ROLLBACK) &&
				 !boots_stack(&store, &pending->stack) && store_go_back(&store) &&
				 boots_stack(&store, &pending->stack);
		else
			behind = !strcmp(pending->name, rollback->package) &&
				 boots_leaver(&installed, &pending->stack) && store_go_back(&store);
	}
	if (!behind)
		layers_free(&installed);
	/* Removing a package says nothing against its version. */
	if (!pending->forward || behind)
		announce(rollback, &installed, behind ? &store : NULL, &pending->stack);
	return behind ? store_save_removal(&store) : ST_OK;
}

int roll_back(const struct rollback *rollback)
{
	const char *root = rollback->root;
	AUTO(pending_free) struct pending pending = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *what = NULL;
	int unsaved, status = check_root("rolling back") ?: pending_lock(&lock);

	if (status)
		return status;
	if (!pending_read(&pending))
		return roll_back_store(rollback);
	what = pending_describe(&pending);
	say("The %s was never finished, so this %s.", what,
	    pending.forward ? "finishes it" : "restores the patches from before it");
	catch_signals();
	history_begin(root, ROLLBACK, NULL, true);
	unsaved = settle_store(rollback, &pending);
	status = recover(&pending, rollback->opts);
	if (!status) {
		print_result("now");
		warn_if_boot_differs(root);
	}
	if (unsaved)
		note("the store was not rolled back: run this again once it can be written");
	return history_end(status_or_signal(status ?: unsaved));
}
