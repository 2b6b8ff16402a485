// SPDX-License-Identifier: GPL-2.0
/* Deciding which entries of the store belong to a package, and which of them survive an upgrade. */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/run.h"
#include "base/status.h"
#include "elf/about.h"
#include "elf/parameters.h"
#include "package/install.h"
#include "running/builds.h"

static bool open_entry(const struct entry *entry, struct image *patch)
{
	return !access(entry->path, F_OK) && !image_open(patch, entry->path, IMAGE_PATCH);
}

/* True if a cumulative patch that is installed after @entry would replace it at boot. */
static bool is_replaced(const struct store *store, const struct entry *entry)
{
	while (++entry < store->entries + store->n) {
		AUTO(image_close) struct image patch = {};

		if (!entry_skip_reason(entry) && open_entry(entry, &patch) && is_cumulative(&patch))
			return true;
	}
	return false;
}

size_t count_installed(const struct store *store, const struct manifest *manifest)
{
	const struct entry *below = NULL;

	for (size_t i = 0; i < manifest->n; i++) {
		const struct entry *entry = store_find(store, manifest->patches[i].name);

		if (!entry || (below && entry < below) || entry_skip_reason(entry) ||
		    !store_file_matches(entry->path, &manifest->patches[i].file) ||
		    (!below && is_replaced(store, entry)))
			return i;
		below = entry;
	}
	return manifest->n;
}

const char *installed_parameters(const struct store *store, const struct image *patch)
{
	const struct entry *entry = store_find(store, patch->name);
	AUTO_FREE char *unknown = entry ? unknown_parameter(patch, entry->parameters) : NULL;

	return entry && !unknown ? entry->parameters : "";
}

const struct owned_patch *find_owned(const struct record *record, const struct entry *entry)
{
	AUTO(image_close) struct image patch = {};

	for (size_t i = 0; i < record->n; i++) {
		if (strcmp(record->owned[i].name, entry->name))
			continue;
		if (!open_entry(entry, &patch))
			return &record->owned[i];
		return record_find(record, patch.name, patch.build_id);
	}
	return NULL;
}

bool came_from_package(const struct record *record, const struct entry *entry)
{
	return entry && find_owned(record, entry);
}

bool is_earlier(const char *version, const char *other)
{
	AUTO(blob_free) struct blob output = {};

	return strcmp(version, other) &&
	       !run_words(NULL, &output, "dpkg", "--compare-versions", version, "lt", other, NULL);
}

/*
 * True if "boot" may fall back to @entry. Sets *@done if it is cumulative, and so needs nothing
 * below.
 */
static bool is_fallback(const struct entry *entry, bool running, bool *done)
{
	AUTO(image_close) struct image patch = {};
	AUTO_FREE char *stale = NULL;

	if (entry->trust == TRUST_NEW || entry_skip_reason(entry) || !open_entry(entry, &patch))
		return false;
	stale = running ? find_build_mismatch(&patch, true) : NULL;
	*done = !stale && is_cumulative(&patch);
	return !stale;
}

/*
 * Uninstall the patches of the package's other versions. Below a cumulative patch, the last trusted
 * earlier version stays as a fallback: it is loaded only if the new one fails. A later one
 * never stays: an operator who downgrades has rejected it.
 */
static void drop_other_versions(struct store *store, const struct manifest *manifest,
				const struct record *record, bool running)
{
	size_t first = store_find(store, manifest->patches->name) - store->entries;
	bool done = !is_cumulative(manifest->patches);

	for (size_t i = store->n; i--;) {
		struct entry *entry = &store->entries[i];
		bool current = manifest_find(manifest, entry->name);
		const struct entry *old = current ? entry->spare : entry;
		const struct owned_patch *owned = old ? find_owned(record, old) : NULL;

		if (!owned)
			continue;
		if (current && !is_earlier(owned->version, manifest->version))
			entry_drop_spare(entry);
		if (!current && (done || i > first ||
				 !is_earlier(owned->version, manifest->version) ||
				 !is_fallback(entry, running, &done)))
			store_remove(store, owned->name);
	}
}

/* A patch for another build of the release never boots together with the package's. */
static bool is_for_same_build(const struct image *a, const struct image *b)
{
	const char *x = image_linked_id(a, VMLINUX), *y = image_linked_id(b, VMLINUX);

	return !x || !y || !strcmp(x, y);
}

void find_displaced_fixes(const struct store *store, const struct manifest *manifest,
			  const struct record *record, struct strings *cves)
{
	if (count_installed(store, manifest) == manifest->n)
		return;
	for (const struct entry *e = store->entries; e < store->entries + store->n; e++) {
		AUTO(image_close) struct image patch = {};
		AUTO(about_free) struct about about = {};
		const struct owned_patch *owned = find_owned(record, e);

		if (owned ? is_earlier(manifest->version, owned->version) :
			    !is_cumulative(manifest->patches) && !manifest_find(manifest, e->name))
			continue;
		if (entry_skip_reason(e) || is_replaced(store, e) || !open_entry(e, &patch) ||
		    !is_for_same_build(&patch, manifest->patches))
			continue;
		about_read(&about, &patch);
		for (size_t i = 0; i < about.cves.n; i++)
			if (!strings_have(cves, about.cves.v[i]))
				strings_add(cves, about.cves.v[i]);
	}
}

int install_package(struct store *store, const struct manifest *manifest,
		    const struct record *record, const struct install_options *how)
{
	size_t nr_installed = count_installed(store, manifest);

	for (size_t i = nr_installed < how->nr_in_place ? nr_installed : how->nr_in_place;
	     i < manifest->n; i++) {
		const struct image *patch = &manifest->patches[i];
		int status = store_put(store, patch->name, &patch->file,
				       installed_parameters(store, patch), store->n);

		if (status)
			return status;
	}
	if (!how->keep_other_versions)
		drop_other_versions(store, manifest, record, how->running);
	return store_save(store);
}

static bool set_has_owned(const struct set *set, const struct record *record)
{
	for (size_t i = 0; i < set->n; i++)
		for (const struct entry *entry = &set->entries[i]; entry; entry = entry->spare)
			if (find_owned(record, entry))
				return true;
	return false;
}

int uninstall_package(struct store *store, const struct record *record)
{
	bool any = false;

	for (size_t i = 0; i < store->sets.n && !any; i++)
		any = set_has_owned(&store->sets.v[i], record);
	if (!any)
		return ST_OK;
	for (size_t i = store->n; i--;) {
		struct entry *entry = &store->entries[i];
		const struct owned_patch *owned = find_owned(record, entry);

		if (owned)
			store_remove(store, owned->name);
		else if (came_from_package(record, entry->spare))
			entry_drop_spare(entry);
	}
	store_drop_history(store);
	return store_save_removal(store);
}
