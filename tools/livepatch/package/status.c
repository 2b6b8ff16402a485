// SPDX-License-Identifier: GPL-2.0
/*
 * A package's status comes from the kernel and the store, since dpkg reports success even if the
 * patch was not applied.
 */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "loaded/state.h"
#include "package/install.h"
#include "package/status.h"
#include "running/builds.h"
#include "running/kernel.h"

static bool is_enabled(const struct image *patch)
{
	AUTO_FREE char *id = loaded_build_id(patch->name);
	/*
	 * Linking a module again does not change its build ID, so check what it was linked against
	 * too.
	 */
	AUTO_FREE char *stale = find_build_mismatch(patch, false);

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

void package_status_free(struct package_status *pkg)
{
	manifest_free(&pkg->manifest);
}

int package_status_read(struct package_status *pkg, const char *root, const char *release)
{
	AUTO(record_free) struct record record = {};
	AUTO(store_close) struct store store = {};
	AUTO(rejections_free) struct rejections rejections = {};
	struct manifest *manifest = &pkg->manifest;
	const struct rejection *rejection;
	int status = manifest_read(manifest, root, release) ?:
		     record_read(&record, root, release) ?:
		     rejections_read(&rejections, root, release) ?:
		     store_open(&store, root, release, STORE_READ);

	if (status)
		return status;
	pkg->in_force = count_in_force(manifest) == manifest->n;
	pkg->installed = count_installed(&store, manifest) == manifest->n;
	pkg->outcome = record_outcome(&record, manifest);
	rejection = rejections_find(&rejections, manifest);
	if (rejection)
		pkg->rejected = describe_cause(rejection->cause);
	if (rejection && !pkg->installed && pkg->outcome != OUTCOME_FAULTED &&
	    pkg->outcome != OUTCOME_CRASHED)
		pkg->outcome = OUTCOME_REJECTED;
	return ST_OK;
}

/*
 * Describe a patch of a removed package that is still installed or in force. NULL if there is none.
 */
static char *describe_leftover(const char *root, const char *release)
{
	AUTO(record_free) struct record record = {};
	AUTO(store_close) struct store store = {};

	if (!record_exists(root, release) || record_read(&record, root, release) ||
	    store_open(&store, root, release, STORE_READ))
		return NULL;
	for (const struct owned_patch *owned = record.owned; owned < record.owned + record.n;
	     owned++) {
		AUTO_FREE char *id = loaded_build_id(owned->name);
		bool in_force = patch_state(owned->name) > STATE_DISABLED;

		if (came_from_package(&record, store_find(&store, owned->name)) ||
		    (in_force && !strcmp(id ?: "", owned->build_id)))
			return format("%s remains from a removed package; see 'klpctl withdraw'",
				      owned->name);
	}
	return NULL;
}

char *rejected_in_force(const char *root)
{
	AUTO(record_free) struct record record = {};
	AUTO(rejections_free) struct rejections rejections = {};
	AUTO(strings_free) struct strings stack = {};
	AUTO(strings_free) struct strings ids = {};
	AUTO_FREE char *package = package_name(running_release()), *builds = NULL;
	const struct rejection *rejection;

	if (!record_exists(root, running_release()) ||
	    record_read(&record, root, running_release()) ||
	    rejections_read(&rejections, root, running_release()))
		return NULL;
	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n; i++) {
		AUTO_FREE char *id = loaded_build_id(stack.v[i]);

		if (record_find(&record, stack.v[i], id))
			strings_add(&ids, id);
	}
	builds = strings_join(&ids, ",");
	rejection = rejections_find_builds(&rejections, builds);
	return rejection ? format("version %s of %s runs, but is rejected: %s", rejection->version,
				  package, describe_cause(rejection->cause)) : NULL;
}

char *package_problem(const char *root)
{
	AUTO(package_status_free) struct package_status pkg = {};
	const char *release = running_release();
	AUTO_FREE char *rejected = NULL;

	if (!manifest_exists(root, release))
		return describe_leftover(root, release);
	if (package_status_read(&pkg, root, release))
		return format("the package for Linux %s cannot be read", release);
	if (pkg.in_force && pkg.installed && pkg.rejected)
		return format("version %s of %s runs, but is rejected: %s; see 'klpctl rollback'",
			      pkg.manifest.version, pkg.manifest.package, pkg.rejected);
	if (pkg.in_force && pkg.installed)
		return NULL;
	rejected = pkg.in_force ? NULL : rejected_in_force(root);
	return format("%s%sversion %s of %s is not %s (last outcome: %s); %s%s",
		      rejected ?: "", rejected ? "; " : "",
		      pkg.manifest.version, pkg.manifest.package,
		      pkg.in_force ? "kept for boot" : "in force",
		      outcome_names[pkg.outcome], pkg.rejected ?: "see 'klpctl apply'",
		      pkg.rejected ? ", so install another version" : "");
}
