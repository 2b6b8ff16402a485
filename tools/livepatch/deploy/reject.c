// SPDX-License-Identifier: GPL-2.0
/* Rejecting a version outside "apply". */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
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
	status = reject(&txn.rejections, version, unpacked ? &pkg.manifest : NULL, CAUSE_BY_HAND);
	if (status)
		return status;
	history_stored(root, "reject", version);
	say("Version %s is rejected for Linux %s, so installing its package will not apply it.",
	    version, txn.release);
	if (unpacked && (pkg.in_force || pkg.installed))
		note("warning: it is applied already; see 'klpctl rollback'");
	return ST_OK;
}

int roll_back_and_reject(const char *root, const struct change_options *opts)
{
	AUTO(package_status_free) struct package_status before = {};
	AUTO(package_status_free) struct package_status after = {};
	AUTO(rejections_free) struct rejections rejections = {};
	AUTO(close_at) int lock = -1;
	const char *release = running_release();
	bool known = manifest_exists(root, release) && !package_status_read(&before, root, release);
	int status = roll_back(root, opts);

	if (!known || package_status_read(&after, root, release) ||
	    (before.in_force <= after.in_force && before.installed <= after.installed))
		return status;
	if (record_lock(root, release, &lock) || rejections_read(&rejections, root, release) ||
	    reject(&rejections, before.manifest.version, &before.manifest, CAUSE_ROLLED_BACK))
		note("warning: dpkg may apply version %s again; see 'klpctl reject'",
		     before.manifest.version);
	return status;
}
