/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A package transaction: what "apply" and "withdraw" share. dpkg waits for them, so the work runs
 * in a worker with a time limit, and they return even if the kernel hangs.
 */
#ifndef KLPCTL_DEPLOY_TRANSACTION_H
#define KLPCTL_DEPLOY_TRANSACTION_H

#include <stddef.h>

#include "change/options.h"
#include "package/record.h"
#include "package/rejections.h"

struct transaction {
	struct change_options opts;		/* always has a time-out */
	/*
	 * For undoing. Its time-out is at least the default, so that a short --timeout cannot stop
	 * the earlier patch from coming back.
	 */
	struct change_options undo_opts;
	const char *root, *release;
	/* Why the running kernel must be left alone, or NULL. */
	char *defer_reason;
	struct record record;
	struct rejections rejections;	/* read only by those who need them */
	int lock;
};

/* Set @txn up. The caller must call transaction_end() even if this or transaction_lock() fails. */
int transaction_begin(struct transaction *txn, const char *root, const char *release,
		      const struct change_options *opts);
/* Lock the package's record, and read it. */
int transaction_lock(struct transaction *txn);
void transaction_end(struct transaction *txn);

/*
 * Call run_in_worker() for a @job that loads up to @loads patches. Reports a hung or dead worker.
 */
int transaction_run(const struct transaction *txn, int (*job)(void *data), void *data,
		    size_t loads);
/* True if the loaded module @name came from some version of the package. */
bool package_owns(const struct transaction *txn, const char *name);

#endif
