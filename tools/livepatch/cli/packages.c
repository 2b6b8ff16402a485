// SPDX-License-Identifier: GPL-2.0
/* klpctl packages. dpkg's word is not taken: the kernel and the store are asked. */
#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/packages.h"
#include "loaded/state.h"
#include "output/json.h"
#include "output/table.h"
#include "package/install.h"
#include "running/builds.h"
#include "running/kernel.h"

struct standing {
	struct manifest manifest;
	bool in_force, installed;
	enum outcome outcome;
};

static bool is_enabled(const struct image *patch)
{
	AUTO_FREE char *id = loaded_build_id(patch->name);
	/* Linking a module again leaves its build ID as it was. */
	AUTO_FREE char *stale = other_build(patch, false);

	return patch_state(patch->name) == STATE_ENABLED && !strcmp(id ?: "", patch->build_id) &&
	       !stale;
}

size_t count_in_force(const struct manifest *manifest)
{
	AUTO(strings_free) struct strings stack = {};
	size_t n = 0;

	if (!strcmp(manifest->release, running_release()))
		patches_in_force(&stack);
	for (size_t i = 0; i < stack.n && n < manifest->n; i++)
		n += !strcmp(stack.v[i], manifest->patches[n].name) &&
		     is_enabled(&manifest->patches[n]);
	return n;
}

static void standing_free(struct standing *standing)
{
	manifest_free(&standing->manifest);
}

static int standing_read(struct standing *standing, const char *root, const char *release)
{
	AUTO(record_free) struct record record = {};
	AUTO(store_close) struct store store = {};
	struct manifest *manifest = &standing->manifest;
	int status = manifest_read(manifest, root, release) ?:
		     record_read(&record, root, release) ?:
		     store_open(&store, root, release, STORE_READ);

	if (status)
		return status;
	standing->in_force = count_in_force(manifest) == manifest->n;
	standing->installed = count_kept(&store, manifest) == manifest->n;
	standing->outcome = record_outcome(&record, manifest);
	return ST_OK;
}

static char *leftover(const char *root, const char *release)
{
	AUTO(record_free) struct record record = {};
	AUTO(store_close) struct store store = {};

	if (!record_exists(root, release) || record_read(&record, root, release) ||
	    store_open(&store, root, release, STORE_READ))
		return NULL;
	for (const struct claim *claim = record.claims; claim < record.claims + record.n; claim++) {
		AUTO_FREE char *id = loaded_build_id(claim->name);
		bool in_force = patch_state(claim->name) > STATE_DISABLED;

		if (is_claimed(&record, store_find(&store, claim->name)) ||
		    (in_force && !strcmp(id ?: "", claim->build_id)))
			return format("%s is left of a removed package; see 'klpctl withdraw'",
				      claim->name);
	}
	return NULL;
}

char *package_problem(const char *root)
{
	AUTO(standing_free) struct standing standing = {};
	const char *release = running_release();

	if (!manifest_exists(root, release))
		return leftover(root, release);
	if (standing_read(&standing, root, release))
		return format("the package for Linux %s cannot be read", release);
	if (standing.in_force && standing.installed)
		return NULL;
	return format("version %s of %s is not %s (last outcome: %s); see 'klpctl apply'",
		      standing.manifest.version, standing.manifest.package,
		      standing.in_force ? "kept for boot" : "in force",
		      outcome_names[standing.outcome]);
}

static void put_row(struct table *table, const struct standing *standing)
{
	AUTO(strings_free) struct strings cves = {};
	AUTO_FREE char *list = NULL;

	manifest_cves(&standing->manifest, &cves);
	list = strings_join(&cves, ",");
	table_text(table, standing->manifest.package);
	table_text(table, standing->manifest.version);
	table_truth(table, standing->in_force);
	table_truth(table, standing->installed);
	table_text(table, outcome_names[standing->outcome]);
	table_text(table, cves.n ? list : NULL);
}

static void add_package(json_t *array, const struct standing *standing)
{
	AUTO(strings_free) struct strings cves = {};
	const struct manifest *manifest = &standing->manifest;
	json_t *item = add_object(array, NULL), *names, *files;

	add_text(item, "package", manifest->package);
	add_text(item, "version", manifest->version);
	add_text(item, "release", manifest->release);
	names = add_array(item, "patches");
	files = add_array(item, "files");
	for (size_t i = 0; i < manifest->n; i++) {
		add_text(names, NULL, manifest->patches[i].name);
		add_text(files, NULL, manifest->patches[i].path);
	}
	manifest_cves(manifest, &cves);
	add_strings(item, "cves", &cves);
	add_truth(item, "in_force", standing->in_force);
	add_truth(item, "installed", standing->installed);
	add_text(item, "outcome", outcome_names[standing->outcome]);
}

int cmd_packages(const struct args *args)
{
	AUTO(strings_free) struct strings releases = {};
	AUTO_FREE char *dir = format("%s" PACKAGES_DIR, args->root ?: "");
	int err = file_list(dir, &releases), status = ST_OK;
	json_t *top = NULL, *array = NULL;
	struct table table;

	if (err && err != ENOENT)
		return fail_errno(err, "read", dir);
	table_begin(&table, "", "PACKAGE VERSION IN-FORCE INSTALLED OUTCOME CVES");
	if (args->json) {
		top = document_begin();
		array = add_array(top, "packages");
	}
	for (size_t i = 0; i < releases.n; i++) {
		AUTO(standing_free) struct standing standing = {};

		if (!manifest_exists(args->root, releases.v[i]))
			continue;
		err = standing_read(&standing, args->root, releases.v[i]);
		status = err ?: status;
		if (!err && args->json)
			add_package(array, &standing);
		else if (!err)
			put_row(&table, &standing);
	}
	if (args->json)
		document_end(top);
	else if (!table.line && !status)
		say("No package of patches is installed.");
	table_end(&table);
	return status;
}
