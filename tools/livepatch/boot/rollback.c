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
#include "change/change.h"
#include "change/restore.h"
#include "change/undo.h"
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
		layers_add(goal, entry->name, step->build_id, entry->path, entry->parameters,
			   step->cumulative == 1);
	}
	return ST_OK;
}

static int roll_back_store(const char *root, const struct change_options *opts)
{
	AUTO(store_close) struct store store = {};
	AUTO(layers_free) struct layers goal = {};
	AUTO_FREE char *uninstalled = NULL;
	int status = store_open(&store, root, running_release(), STORE_LOCK) ?:
		     find_uninstalled(&store, &uninstalled);

	if (status)
		return status;
	if (uninstalled ? !store.n : !store_go_back(&store))
		return fail(ST_NO_PATCH, "no earlier set of patches is known for Linux %s",
			    running_release());
	status = stack_from_store(&store, uninstalled, &goal);
	if (status)
		return status;
	if (uninstalled)
		say("%s is not installed as it runs, so this goes back to what is.", uninstalled);
	/* Save the store first, in case the patch that is being removed crashes the system. */
	status = store_save(&store);
	if (status)
		return status;
	catch_signals();
	status = restore_stack(&goal, opts);
	if (!status)
		return print_result("now and from the next boot");
	note("the store was rolled back for the next boot, but the running kernel was not");
	warn_if_boot_differs(root);
	return status;
}

int roll_back(const char *root, const struct change_options *opts)
{
	AUTO(layers_free) struct layers before = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *unfinished = NULL;
	int status = check_root("rolling back") ?: undo_lock(&lock);

	if (status)
		return status;
	unfinished = undo_read(&before);
	if (!unfinished)
		return status_or_signal(roll_back_store(root, opts));
	say("The probation of %s was never finished, so this restores the patches from before it.",
	    unfinished);
	catch_signals();
	status = restore_stack(&before, opts);
	if (!status) {
		undo_discard(&before);
		print_result("now");
		warn_if_boot_differs(root);
	}
	return status_or_signal(status);
}
