// SPDX-License-Identifier: GPL-2.0
/* Adding patches to the store and removing them, for klpctl install and uninstall. */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "boot/install.h"
#include "boot/plan.h"
#include "change/module.h"
#include "elf/image.h"
#include "elf/parameters.h"
#include "history/recorder.h"
#include "loaded/origin.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/keys.h"
#include "store/store.h"

/* True if the loaded module of that name is the same build as @patch. */
static bool is_loaded(const struct image *patch)
{
	AUTO_FREE char *loaded = loaded_build_id(patch->name);

	return is_patch_module(patch->name) && !strcmp(loaded ?: "", patch->build_id ?: "");
}

/*
 * Return the parameters to store when the user gave none: those that the loaded module has, or else
 * those of @old, the entry that is being replaced.
 */
static char *default_parameters(const struct image *patch, const struct entry *old, bool loaded)
{
	AUTO(origin_free) struct origin origin = {};

	if (loaded)
		origin_read(&origin, patch->name);
	if (loaded && !origin.path && has_parameters(patch))
		note("warning: klpctl did not load %s, and cannot tell its parameters",
		     patch->name);
	return format("%s", origin.parameters ?: old ? old->parameters : "");
}

/* Return the index of @name in @stack, or @stack->n if it is not in force. */
static size_t stack_position(const struct strings *stack, const char *name)
{
	size_t i = 0;

	while (i < stack->n && strcmp(stack->v[i], name))
		i++;
	return i;
}

/*
 * Adjust @place, the index at which patch @name is to be installed, so that the next boot builds
 * the stack that is running now. The patch must load before those that are on top of it, and after
 * those that are below it and those that would otherwise replace it.
 */
static size_t match_running_order(const struct plan *plan, const char *name, size_t place)
{
	AUTO(strings_free) struct strings stack = {};
	bool cumulative = patch_number(name, "replace") == 1;
	size_t own, lowest = 0;

	patches_in_force(&stack);
	own = stack_position(&stack, name);
	for (size_t i = 0; i < plan->n && own < stack.n; i++) {
		const char *other = plan->v[i].installed->name;
		size_t height = stack_position(&stack, other);

		if (height < own)
			lowest = i + 1;
		else if (height > own && height < stack.n)
			place = i < place ? i : place;
		else if (height > own && cumulative &&
			 (plan->v[i].cumulative || is_patch_module(other)))
			lowest = i + 1;
	}
	return place < lowest ? lowest : place;
}

/*
 * For the running release: refuse to replace a file that fits this kernel build with one that does
 * not, and adjust *@place to the running stack.
 */
static int check_against_kernel(const char *root, const struct store *store,
				const struct image *patch, size_t *place)
{
	AUTO(plan_free) struct plan plan = {};
	AUTO_FREE char *stale = find_build_mismatch(patch, true);
	AUTO_FREE char *untrusted = root ? NULL : why_signature_fails(patch);
	const struct step *old;

	plan_make(&plan, store);
	old = plan_find(&plan, patch->name);
	if (stale && old && !old->skip_reason)
		return fail(ST_REFUSED,
			    "the installed %s matches this kernel build, but this file is %s: uninstall that one first",
			    patch->name, stale);
	if (stale && !root)
		note("warning: %s is %s", patch->name, stale);
	if (untrusted)
		note("warning: %s will be refused: %s", patch->name, untrusted);
	if (is_loaded(patch))
		*place = match_running_order(&plan, patch->name, *place);
	return ST_OK;
}

static void warn_if_patched(const char *root)
{
	AUTO(strings_free) struct strings stack = {};

	patches_in_force(&stack);
	if (stack.n)
		warn_if_boot_differs(root);
}

int install_patch(const char *root, const struct image *patch, const char *given)
{
	AUTO(store_close) struct store store = {};
	AUTO_FREE char *release = image_release(patch);
	AUTO_FREE char *parameters = NULL;
	const struct entry *old;
	bool running, again;
	size_t place;
	int status;

	running = !strcmp(release, running_release());
	status = store_open(&store, root, release, STORE_CREATE);
	if (status)
		return status;
	old = store_find(&store, patch->name);
	again = old;
	place = old ? (size_t)(old - store.entries) : store.n;
	parameters = given ? format("%s", given) :
			     default_parameters(patch, old, running && is_loaded(patch));
	status = check_parameters(patch, parameters) ?:
		 (running ? check_against_kernel(root, &store, patch, &place) : ST_OK) ?:
		 store_put(&store, patch->name, &patch->file, parameters, place) ?:
		 store_save(&store);
	if (status)
		return status;
	history_stored(root, "install", patch->name);
	say("%s is installed%s%s%s, and loads when Linux %s boots.", patch->name,
	    again ? " in place of its earlier file" : "", *parameters ? " with " : "", parameters,
	    release);
	if (running)
		warn_if_patched(root);
	return ST_OK;
}

int uninstall_patch(const char *root, const char *release, const char *name)
{
	AUTO(store_close) struct store store = {};
	bool running, loaded;
	int status = store_open(&store, root, release, STORE_LOCK);

	if (status)
		return status;
	if (!store_find(&store, name))
		return fail(ST_NO_PATCH, "%s is not installed for Linux %s; see 'klpctl installed'",
			    name, release);
	running = !strcmp(release, running_release());
	loaded = running && patch_state(name) != STATE_ABSENT;
	store_remove(&store, name);
	/* Drop the history with the last patch, so that an old release's directory is removed. */
	if (!running && !store.n)
		store_drop_history(&store);
	status = store_save_removal(&store);
	if (status)
		return status;
	history_stored(root, "uninstall", name);
	say("%s is uninstalled from Linux %s%s.", name, release,
	    loaded ? ", but still loaded" : "");
	if (running && !loaded)
		warn_if_patched(root);
	return ST_OK;
}
