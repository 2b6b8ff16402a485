// SPDX-License-Identifier: GPL-2.0
/* Rejecting a version outside "apply". */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "boot/rollback.h"
#include "deploy/reject.h"
#include "deploy/transaction.h"
#include "history/recorder.h"
#include "package/status.h"
#include "running/kernel.h"

int reject_version(const char *root, const char *release, const char *version)
{
	AUTO(transaction_end) struct transaction txn = {};
	AUTO(package_status_free) struct package_status pkg = {};
	int status = transaction_begin(&txn, root, release, &(struct change_options){});
	bool unpacked;

	if (!status && !is_debian_version(version))
		status = fail(ST_USAGE, "'%s' is not a Debian version", version);
	status = status ?: transaction_lock(&txn) ?:
		 rejections_read(&txn.rejections, root, txn.release);
	if (status)
		return status;
	unpacked = manifest_exists(root, txn.release) &&
		   !package_status_read(&pkg, root, txn.release) &&
		   !strcmp(pkg.manifest.version, version);
	status = unpacked ? reject(&txn.rejections, &pkg.manifest, CAUSE_BY_HAND) :
		 reject_recorded(&txn.rejections, &txn.record, version, CAUSE_BY_HAND);
	if (status)
		return status;
	history_stored(root, "reject", version);
	say("Version %s is rejected for Linux %s, so installing its package will not apply it.",
	    version, txn.release);
	if (unpacked && (pkg.in_force || pkg.installed))
		note("warning: it is applied already; see 'klpctl rollback'");
	return ST_OK;
}

static bool manifest_has(const struct manifest *manifest, const struct layer *patch)
{
	const struct image *same = manifest_find(manifest, patch->name);

	return same && !strcmp(same->build_id, patch->build_id);
}

/* The rollback goes on even if this fails. */
static void reject_leaving(const struct layers *leaving, void *data)
{
	AUTO(manifest_free) struct manifest manifest = {};
	struct transaction *txn = data;
	bool unpacked;

	if (!leaving->n || !record_exists(txn->root, txn->release))
		return;
	/* If the lock cannot be taken on a full or read-only disk, nobody else can write either. */
	if (record_lock(txn->root, txn->release, &txn->lock) == ST_BUSY ||
	    record_read(&txn->record, txn->root, txn->release) ||
	    rejections_read(&txn->rejections, txn->root, txn->release)) {
		note("warning: dpkg may apply what this takes out again; see 'klpctl reject'");
		/* A list that was read only in part must not be flushed. */
		rejections_free(&txn->rejections);
		return;
	}
	unpacked = manifest_exists(txn->root, txn->release) &&
		   !manifest_read(&manifest, txn->root, txn->release);
	for (const struct layer *patch = leaving->v; patch < leaving->v + leaving->n; patch++) {
		const struct owned_patch *owned = record_find(&txn->record, patch->name,
							      patch->build_id);

		if (owned && unpacked && manifest_has(&manifest, patch))
			reject(&txn->rejections, &manifest, CAUSE_ROLLED_BACK);
		else if (owned)
			reject_recorded(&txn->rejections, &txn->record, owned->version,
					CAUSE_ROLLED_BACK);
	}
}

int roll_back_and_reject(const char *root, const struct change_options *opts)
{
	struct transaction txn = { .root = root, .release = running_release(), .lock = -1 };
	AUTO_FREE char *package = package_name(running_release()), *returned = NULL;
	int status = roll_back(&(struct rollback){ root, opts, package, reject_leaving, &txn });

	/* On a full disk, the rollback has made room. */
	rejections_flush(&txn.rejections);
	transaction_end(&txn);
	returned = status ? NULL : rejected_in_force(root);
	if (returned)
		note("warning: %s", returned);
	return status;
}
