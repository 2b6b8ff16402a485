// SPDX-License-Identifier: GPL-2.0
/* Which system and release a package transaction is for, and how long it may take. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "deploy/transaction.h"
#include "engine/probation.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "process/worker.h"
#include "running/confined.h"
#include "running/kernel.h"

#define TIMEOUT_MS		60000
/* After its time-out, a transition may need 30 s to roll back and 30 s more to remove a module. */
#define ROLLBACK_ALLOWANCE_MS	65000

int transaction_begin(struct transaction *txn, const char *root, const char *release,
		      const struct change_options *opts)
{
	const char *confined = chroot_or_container();

	*txn = (struct transaction){ *opts, .root = root, .lock = -1 };
	txn->release = release ?: running_release();
	txn->opts.timeout_ms = opts->timeout_ms ?: TIMEOUT_MS;
	txn->undo_opts.timeout_ms = opts->timeout_ms > TIMEOUT_MS ? opts->timeout_ms : TIMEOUT_MS;
	if (!is_plain_release(txn->release))
		return fail(ST_USAGE, "'%s' is not a kernel release that a package can name",
			    txn->release);
	if (!root && geteuid())
		return fail(ST_NEEDS_ROOT,
			    "applying, withdrawing or rejecting a package needs root");
	if (root)
		txn->defer_reason = format("it is for the system in %s", root);
	else if (confined)
		txn->defer_reason = format("%s", confined);
	else if (strcmp(txn->release, running_release()))
		txn->defer_reason = format("Linux %s is running", running_release());
	return ST_OK;
}

int transaction_lock(struct transaction *txn)
{
	return record_lock(txn->root, txn->release, &txn->lock) ?:
	       record_read(&txn->record, txn->root, txn->release);
}

void transaction_end(struct transaction *txn)
{
	record_free(&txn->record);
	rejections_free(&txn->rejections);
	free(txn->defer_reason);
	close_at(&txn->lock);
}

int transaction_run(const struct transaction *txn, int (*job)(void *data), void *data, size_t loads)
{
	AUTO(strings_free) struct strings loaded = {};
	const struct change_options *opts = &txn->opts;
	long limit = opts->probation_ms;
	int status;

	/* Allow each patch one transition to make the change, and one to undo it. */
	patch_modules(&loaded);
	limit += (loaded.n + loads) *
		 (opts->timeout_ms + txn->undo_opts.timeout_ms + 2 * ROLLBACK_ALLOWANCE_MS);
	if (opts->check)
		limit += 2 * (opts->check_limit_ms ?: CHECK_LIMIT_MS);
	catch_signals();
	status = run_in_worker(job, data, limit);
	if (status == WORKER_HUNG)
		note("gave up after %ld s: the kernel does not answer, or the store is locked",
		     limit / 1000);
	if (status == WORKER_DIED)
		note("the process that did the work was killed; see 'klpctl list'");
	return status;
}

bool package_owns(const struct transaction *txn, const char *name)
{
	AUTO_FREE char *id = loaded_build_id(name);

	return is_patch_module(name) && record_find(&txn->record, name, id);
}
