// SPDX-License-Identifier: GPL-2.0
/* The checks of "apply --unattended". */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "deploy/guard.h"
#include "health/inventory.h"
#include "history/recorder.h"
#include "package/install.h"

int reject_failed(struct transaction *txn, const struct manifest *manifest,
		  const struct store *store)
{
	const struct record *record = &txn->record;
	bool is_this = record_outcome(record, manifest) != OUTCOME_STAGED;
	enum cause cause = record->outcome == OUTCOME_FAULTED ? CAUSE_FAULTED : CAUSE_CRASHED;
	int status = rejections_flush(&txn->rejections);

	if (!status && (record->outcome == OUTCOME_FAULTED || record->outcome == OUTCOME_CRASHED))
		status = is_this ? reject(&txn->rejections, manifest, cause) :
			 reject_recorded(&txn->rejections, record, record->version, cause);
	for (size_t i = 0; i < store->n && !status; i++) {
		const struct entry *entry = &store->entries[i];
		const struct owned_patch *owned = entry_skip_reason(entry) ?
						  find_owned(record, entry) : NULL;
		const struct image *patch = manifest_find(manifest, entry->name);

		if (owned && patch && !strcmp(patch->build_id, owned->build_id))
			status = reject(&txn->rejections, manifest, CAUSE_SKIPPED);
		else if (owned)
			status = reject_recorded(&txn->rejections, record, owned->version,
						 CAUSE_SKIPPED);
	}
	return status;
}

static PRINTF(2, 3) int refuse(int status, const char *fmt, ...)
{
	AUTO_FREE char *reason = NULL;
	va_list args;

	va_start(args, fmt);
	reason = vformat(fmt, args);
	va_end(args);
	history_reason(reason);
	return fail(status, "%s", reason);
}

int check_not_rejected(const struct transaction *txn, const struct manifest *manifest)
{
	const struct rejection *rejection = rejections_find(&txn->rejections, manifest);

	if (!rejection)
		return ST_OK;
	if (rejection->cause == CAUSE_CRASHED)
		return refuse(ST_REFUSED,
			      "the system went down while version %s of %s was last being applied",
			      rejection->version, manifest->package);
	if (strcmp(rejection->version, manifest->version))
		return refuse(ST_REFUSED,
			      "version %s of %s has the patches of version %s, which is rejected: %s",
			      manifest->version, manifest->package, rejection->version,
			      describe_cause(rejection->cause));
	return refuse(ST_REFUSED, "version %s of %s is rejected: %s", manifest->version,
		      manifest->package, describe_cause(rejection->cause));
}

void find_fixes_to_keep(const struct transaction *txn, const struct manifest *manifest,
			struct strings *cves)
{
	AUTO(inventory_free) struct inventory all = {};

	inventory_read(&all, NULL);
	for (size_t i = 0; i < all.patches.n; i++) {
		const struct patch *patch = &all.patches.v[i];
		const struct owned_patch *owned = record_find(&txn->record, patch->name,
							      patch->build_id);

		if (!is_stacked(patch) || (owned && is_earlier(manifest->version, owned->version)))
			continue;
		for (size_t j = 0; j < patch->about.cves.n; j++)
			if (!strings_have(cves, patch->about.cves.v[j]) &&
			    patch_fixes(&all.patches, patch, patch->about.cves.v[j]))
				strings_add(cves, patch->about.cves.v[j]);
	}
}

static int check_all_kept(const struct manifest *manifest, const struct strings *cves,
			  const struct strings *kept)
{
	AUTO(strings_free) struct strings lost = {};
	AUTO_FREE char *list = NULL;

	for (size_t i = 0; i < cves->n; i++)
		if (!strings_have(kept, cves->v[i]))
			strings_add(&lost, cves->v[i]);
	if (!lost.n)
		return ST_OK;
	list = strings_join(&lost, ", ");
	return refuse(ST_REFUSED, "with version %s of %s, %s would no longer be fixed",
		      manifest->version, manifest->package, list);
}

int check_plan_keeps(const struct manifest *manifest, const struct actions *actions,
		     const struct strings *cves)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(strings_free) struct strings kept = {};

	if (!cves->n)
		return ST_OK;
	inventory_read(&all, NULL);
	manifest_cves(manifest, &kept);
	for (size_t i = 0; i < actions->after.n; i++) {
		const char *name = actions->after.v[i].name;
		const struct patch *patch = manifest_find(manifest, name) ? NULL :
					    patches_find(&all.patches, name);

		for (size_t j = 0; patch && j < patch->about.cves.n; j++)
			strings_add(&kept, patch->about.cves.v[j]);
	}
	return check_all_kept(manifest, cves, &kept);
}

int check_boot_keeps(const struct transaction *txn, const struct manifest *manifest,
		     const struct store *store)
{
	AUTO(strings_free) struct strings cves = {};
	AUTO(strings_free) struct strings kept = {};

	find_displaced_fixes(store, manifest, &txn->record, &cves);
	manifest_cves(manifest, &kept);
	return check_all_kept(manifest, &cves, &kept);
}

int check_kernel_keeps(const struct manifest *manifest, const struct strings *cves)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(strings_free) struct strings kept = {};

	if (!cves->n)
		return ST_OK;
	inventory_read(&all, NULL);
	for (size_t i = 0; i < cves->n; i++)
		if (cve_is_fixed(&all.patches, cves->v[i]))
			strings_add(&kept, cves->v[i]);
	return check_all_kept(manifest, cves, &kept);
}
