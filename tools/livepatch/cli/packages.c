// SPDX-License-Identifier: GPL-2.0
/* klpctl package, apply, withdraw and packages. */
#include <errno.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "cli/packages.h"
#include "deploy/apply.h"
#include "deploy/reject.h"
#include "deploy/withdraw.h"
#include "output/json.h"
#include "output/table.h"
#include "package/create.h"
#include "package/status.h"

int cmd_package(const struct args *args)
{
	return create_package(args->argv, args->argc, args->package_version, args->output);
}

int cmd_apply(const struct args *args)
{
	return apply_package(args->root, args->release, args->unattended, &args->change);
}

int cmd_withdraw(const struct args *args)
{
	return withdraw_package(args->root, args->release, &args->change);
}

int cmd_reject(const struct args *args)
{
	return reject_version(args->root, args->release, args->argv[0]);
}

static void put_row(struct table *table, const struct package_status *pkg)
{
	AUTO(strings_free) struct strings cves = {};
	AUTO_FREE char *list = NULL;

	manifest_cves(&pkg->manifest, &cves);
	list = strings_join(&cves, ",");
	table_text(table, pkg->manifest.package);
	table_text(table, pkg->manifest.version);
	table_bool(table, pkg->in_force);
	table_bool(table, pkg->installed);
	table_text(table, outcome_names[pkg->outcome]);
	table_text(table, cves.n ? list : NULL);
}

static void add_package(json_t *array, const struct package_status *pkg)
{
	AUTO(strings_free) struct strings cves = {};
	const struct manifest *manifest = &pkg->manifest;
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
	add_bool(item, "in_force", pkg->in_force);
	add_bool(item, "installed", pkg->installed);
	add_text(item, "outcome", outcome_names[pkg->outcome]);
	add_text(item, "rejected", pkg->rejected);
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
		AUTO(package_status_free) struct package_status pkg = {};

		if (!manifest_exists(args->root, releases.v[i]))
			continue;
		err = package_status_read(&pkg, args->root, releases.v[i]);
		status = err ?: status;
		if (!err && args->json)
			add_package(array, &pkg);
		else if (!err)
			put_row(&table, &pkg);
	}
	if (args->json)
		document_end(top);
	else if (!table.line && !status)
		say("No package of patches is installed.");
	table_end(&table);
	return status;
}
