// SPDX-License-Identifier: GPL-2.0
/* klpctl install, uninstall and installed. */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "boot/install.h"
#include "change/module.h"
#include "cli/install.h"
#include "cli/operand.h"
#include "elf/image.h"
#include "output/json.h"
#include "output/table.h"
#include "running/kernel.h"
#include "store/store.h"

int cmd_install(const struct args *args)
{
	AUTO(image_close) struct image patch = {};
	AUTO_FREE char *parameters = NULL;

	return join_parameters(args, &parameters) ?:
	       image_open(&patch, args->argv[0], IMAGE_PATCH) ?:
	       check_parameters(&patch, parameters) ?:
	       install_patch(args->root, &patch, args->argc > 1 ? parameters : NULL);
}

/*
 * Find the release to uninstall from: the file's own if the operand is a file, and otherwise
 * --release or the running one.
 */
static int release_of(const struct args *args, char **release)
{
	AUTO(image_close) struct image patch = {};
	int status;

	if (!is_file_operand(args->argv[0])) {
		*release = format("%s", args->release ?: running_release());
		return ST_OK;
	}
	status = image_open(&patch, args->argv[0], IMAGE_PATCH);
	if (status)
		return status;
	*release = image_release(&patch);
	if (args->release && strcmp(args->release, *release))
		return fail(ST_USAGE, "%s is for Linux %s, not %s", args->argv[0], *release,
			    args->release);
	return ST_OK;
}

int cmd_uninstall(const struct args *args)
{
	AUTO_FREE char *release = NULL;
	AUTO_FREE char *name = NULL;

	return patch_name(args->argv[0], &name) ?: release_of(args, &release) ?:
	       uninstall_patch(args->root, release, name);
}

static void put_row(struct table *table, const char *release, const struct entry *entry,
		    size_t place)
{
	table_text(table, release);
	table_number(table, place);
	table_text(table, entry->name);
	table_bool(table, !!entry_skip_reason(entry));
	table_text(table, entry->path);
	table_text(table, trust_name(entry->trust));
	table_text(table, *entry->parameters ? entry->parameters : NULL);
}

static void add_entry(json_t *array, const char *release, const struct entry *entry, size_t place)
{
	json_t *item = add_object(array, NULL);

	add_text(item, "release", release);
	add_number(item, "order", place);
	add_text(item, "name", entry->name);
	add_bool(item, "skipped", !!entry_skip_reason(entry));
	add_text(item, "file", entry->path);
	add_text(item, "parameters", entry->parameters);
	add_text(item, "trust", trust_name(entry->trust));
	add_text(item, "reason", entry_skip_reason(entry));
	add_text(item, "spare", entry->spare ? entry->spare->path : NULL);
}

int cmd_installed(const struct args *args)
{
	AUTO(strings_free) struct strings releases = {};
	int status = store_releases(args->root, &releases);
	json_t *top = NULL, *array = NULL;
	struct table table;

	if (status)
		return status;
	table_begin(&table, "", "RELEASE ORDER PATCH SKIPPED FILE TRUST PARAMETERS");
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
