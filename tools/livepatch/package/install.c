// SPDX-License-Identifier: GPL-2.0
/* Which entries of the store are a package's, and which of those an upgrade leaves. */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/run.h"
#include "base/status.h"
#include "elf/parameters.h"
#include "package/install.h"
#include "running/builds.h"

static bool open_entry(const struct entry *entry, struct image *patch)
{
	return !access(entry->path, F_OK) && !image_open(patch, entry->path, IMAGE_PATCH);
}

static bool is_replaced(const struct store *store, const struct entry *entry)
{
	while (++entry < store->entries + store->n) {
		AUTO(image_close) struct image patch = {};

		if (!entry_skipped(entry) && open_entry(entry, &patch) && is_cumulative(&patch))
			return true;
	}
	return false;
}

size_t count_kept(const struct store *store, const struct manifest *manifest)
{
	const struct entry *below = NULL;

	for (size_t i = 0; i < manifest->n; i++) {
		const struct entry *entry = store_find(store, manifest->patches[i].name);

		if (!entry || (below && entry < below) || entry_skipped(entry) ||
		    !store_holds(entry->path, &manifest->patches[i].file) ||
		    (!below && is_replaced(store, entry)))
			return i;
		below = entry;
	}
	return manifest->n;
}

const char *kept_parameters(const struct store *store, const struct image *patch)
{
	const struct entry *entry = store_find(store, patch->name);
	AUTO_FREE char *unknown = entry ? unknown_parameter(patch, entry->parameters) : NULL;

	return entry && !unknown ? entry->parameters : "";
}

/* NULL if @entry came from no package. A file that is lost can only be told by its name. */
static const struct claim *claim_of(const struct record *record, const struct entry *entry)
{
	AUTO(image_close) struct image patch = {};

	for (size_t i = 0; i < record->n; i++) {
		if (strcmp(record->claims[i].name, entry->name))
			continue;
		if (!open_entry(entry, &patch))
			return &record->claims[i];
		return record_find(record, patch.name, patch.build_id);
	}
	return NULL;
}

bool is_claimed(const struct record *record, const struct entry *entry)
{
	return entry && claim_of(record, entry);
}

/* To downgrade is to reject the later version, so that one must never boot. */
static bool is_earlier(const struct claim *claim, const struct manifest *manifest)
{
	AUTO(blob_free) struct blob output = {};

	return !run_words(NULL, &output, "dpkg", "--compare-versions", claim->version, "lt",
			  manifest->version, NULL);
}

/* Whether "boot" may fall back to @entry. *@enough is set if it needs none below it. */
static bool is_fallback(const struct entry *entry, bool running, bool *enough)
{
	AUTO(image_close) struct image patch = {};
	AUTO_FREE char *stale = NULL;

	if (entry->trust == TRUST_NEW || entry_skipped(entry) || !open_entry(entry, &patch))
		return false;
	stale = running ? other_build(&patch, true) : NULL;
	*enough = !stale && is_cumulative(&patch);
	return !stale;
}

/* Below a cumulative patch the last trusted version stays, as it boots only if that fails. */
static void drop_other_versions(struct store *store, const struct manifest *manifest,
				const struct record *record, bool running)
{
	size_t first = store_find(store, manifest->patches->name) - store->entries;
	bool enough = !is_cumulative(manifest->patches);

	for (size_t i = store->n; i--;) {
		struct entry *entry = &store->entries[i];
		bool current = manifest_find(manifest, entry->name);
		const struct entry *old = current ? entry->spare : entry;
		const struct claim *claim = old ? claim_of(record, old) : NULL;

		if (!claim)
			continue;
		if (current && !is_earlier(claim, manifest))
			entry_drop_spare(entry);
		if (!current && (enough || i > first || !is_earlier(claim, manifest) ||
				 !is_fallback(entry, running, &enough)))
			store_remove(store, claim->name);
	}
}

int keep_package(struct store *store, const struct manifest *manifest, const struct record *record,
		 const struct keeping *how)
{
	size_t kept = count_kept(store, manifest);

	for (size_t i = kept < how->unmoved ? kept : how->unmoved; i < manifest->n; i++) {
		const struct image *patch = &manifest->patches[i];
		int status = store_put(store, patch->name, &patch->file,
				       kept_parameters(store, patch), store->n);

		if (status)
			return status;
	}
	if (!how->beside)
		drop_other_versions(store, manifest, record, how->running);
	return store_save(store);
}

static bool set_has_claimed(const struct set *set, const struct record *record)
{
	for (size_t i = 0; i < set->n; i++)
		for (const struct entry *entry = &set->entries[i]; entry; entry = entry->spare)
			if (claim_of(record, entry))
				return true;
	return false;
}

int drop_package(struct store *store, const struct record *record)
{
	bool any = false;

	for (size_t i = 0; i < store->sets.n && !any; i++)
		any = set_has_claimed(&store->sets.v[i], record);
	if (!any)
		return ST_OK;
	for (size_t i = store->n; i--;) {
		struct entry *entry = &store->entries[i];
		const struct claim *claim = claim_of(record, entry);

		if (claim)
			store_remove(store, claim->name);
		else if (is_claimed(record, entry->spare))
			entry_drop_spare(entry);
	}
	store_forget(store);
	return store_save(store);
}
