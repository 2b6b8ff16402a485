// SPDX-License-Identifier: GPL-2.0
/* dpkg's word is not taken: the kernel and the store are asked. */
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

void standing_free(struct standing *standing)
{
	manifest_free(&standing->manifest);
}

int standing_read(struct standing *standing, const char *root, const char *release)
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
