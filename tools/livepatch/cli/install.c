// SPDX-License-Identifier: GPL-2.0
/* klpctl install, uninstall, installed and boot: patches that outlast a reboot. */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "cli/change.h"
#include "cli/install.h"
#include "cli/json.h"
#include "cli/operand.h"
#include "cli/table.h"
#include "elf/image.h"
#include "running/kernel.h"
#include "running/nap.h"
#include "running/state.h"
#include "store/store.h"

#define BOOT_TIMEOUT_MS 30000

static void check_build(const struct image *patch)
{
	AUTO_FREE char *running = loaded_build_id(VMLINUX);
	const char *wanted = image_linked_id(patch, VMLINUX);

	if (wanted && running && strcmp(wanted, running))
		note("warning: %s is for build %s of this release, and the running one is %s",
		     patch->name, wanted, running);
}

int cmd_install(const struct args *args)
{
	AUTO(image_close) struct image patch = {};
	AUTO(store_close) struct store store = {};
	AUTO_FREE char *release = NULL;
	int status = image_open(&patch, args->argv[0], IMAGE_PATCH);
	bool again;

	if (status)
		return status;
	release = image_release(&patch);
	status = store_open(&store, args->root, release, STORE_CREATE);
	again = store_find(&store, patch.name);
	status = status ?: store_put(&store, patch.name, &patch.file);
	if (status)
		return status;
	say("%s is installed%s, and loads when Linux %s boots.", patch.name,
	    again ? " in place of its earlier file" : "", release);
	if (!args->root && !strcmp(release, running_release()))
		check_build(&patch);
	return ST_OK;
}

int cmd_uninstall(const struct args *args)
{
	AUTO(store_close) struct store store = {};
	AUTO_FREE char *name = NULL;
	const char *release = args->release ?: running_release();
	int status = patch_name(args->argv[0], &name) ?:
		     store_open(&store, args->root, release, STORE_LOCK);

	if (status)
		return status;
	if (!store_find(&store, name))
		return fail(ST_NO_PATCH, "%s is not installed for Linux %s; see 'klpctl installed'",
			    name, release);
	status = store_remove(&store, store_find(&store, name));
	if (!status)
		say("%s is uninstalled from Linux %s%s.", name, release,
		    args->release || patch_state(name) == STATE_ABSENT ?
		    "" : ", but still loaded");
	return status;
}

static void put_row(struct table *table, const char *release, const struct entry *entry,
		    size_t place)
{
	table_text(table, release);
	table_number(table, place);
	table_text(table, entry->name);
	table_truth(table, entry_is_marked(entry));
	table_text(table, entry->path);
}

static void add_entry(json_t *array, const char *release, const struct entry *entry, size_t place)
{
	json_t *item = add_object(array, NULL);

	add_text(item, "release", release);
	add_number(item, "order", place);
	add_text(item, "name", entry->name);
	add_truth(item, "skipped", entry_is_marked(entry));
	add_text(item, "file", entry->path);
}

int cmd_installed(const struct args *args)
{
	AUTO(strings_free) struct strings releases = {};
	int status = store_releases(args->root, &releases);
	json_t *top = NULL, *array = NULL;
	struct table table;

	if (status)
		return status;
	table_begin(&table, "", "RELEASE ORDER PATCH SKIPPED FILE");
	if (args->json) {
		top = document_begin();
		array = add_array(top, "installed");
	}
	for (size_t i = 0; i < releases.n; i++) {
		AUTO(store_close) struct store store = {};

		status = store_open(&store, args->root, releases.v[i], STORE_READ) ?: status;
		for (size_t j = 0; j < store.n; j++) {
			if (args->json)
				add_entry(array, releases.v[i], &store.entries[j], j + 1);
			else
				put_row(&table, releases.v[i], &store.entries[j], j + 1);
		}
	}
	if (args->json)
		document_end(top);
	else if (!table.line)
		say("No patch is installed.");
	table_end(&table);
	return status;
}

/*
 * A patch that crashes the kernel as it loads would do so at every boot. The
 * marker outlives such a crash. If it cannot be written, the patch still loads.
 */
static int boot_one(const struct entry *entry, const struct args *args)
{
	int status;

	if (entry_is_marked(entry))
		return fail(ST_FAILED,
			    "%s is skipped: the system went down while it was last being loaded; to try again, install it again",
			    entry->name);
	entry_mark(entry);
	status = load_patch(entry->path, "", args);
	entry_unmark(entry);
	return status;
}

int cmd_boot(const struct args *args)
{
	AUTO(store_close) struct store store = {};
	struct args each = { .timeout_ms = args->timeout_ms ?: BOOT_TIMEOUT_MS };
	int status = check_root("loading patches") ?:
		     store_open(&store, args->root, running_release(), STORE_READ);
	size_t failed = 0;

	if (status)
		return status;
	catch_signals();
	for (size_t i = 0; i < store.n && !caught_signal(); i++) {
		const struct entry *entry = &store.entries[i];

		/* It was loaded, and then disabled or replaced: a second run must not undo that. */
		if (patch_state(entry->name) != STATE_ABSENT)
			say("%s is already loaded, and %s.", entry->name,
			    state_names[patch_state(entry->name)]);
		else if (boot_one(entry, &each))
			failed++;
	}
	if (caught_signal())
		return ST_SIGNAL + caught_signal();
	if (failed)
		return fail(ST_FAILED, "%zu of %zu installed patches did not load",
			    failed, store.n);
	return ST_OK;
}
