/* SPDX-License-Identifier: GPL-2.0 */
/* What "apply" and "withdraw" share. dpkg waits for them, so they end whatever the kernel does. */
#ifndef KLPCTL_DEPLOY_TRANSACTION_H
#define KLPCTL_DEPLOY_TRANSACTION_H

#include <stddef.h>

#include "change/options.h"
#include "package/record.h"

struct transaction {
	struct change_options opts;	/* with a time-out */
	struct change_options undo_opts;	/* a short one must not cost the earlier patch its return */
	const char *root, *release;
	char *defer_reason;	/* the running kernel is to be left alone; or NULL */
	struct record record;
	int lock;
};

/* errand_end() is due whether or not either succeeds. */
int transaction_begin(struct transaction *txn, const char *root, const char *release,
		      const struct change_options *opts);
/* Lock the record, and read it. */
int transaction_lock(struct transaction *txn);
void transaction_end(struct transaction *txn);

/* As run_apart(), for a @job that loads up to @loads patches. It says why if that fails. */
int transaction_run(const struct transaction *txn, int (*job)(void *data), void *data,
		    size_t loads);
/* Whether the loaded module of that name came from a version of the package. */
bool package_owns(const struct transaction *txn, const char *name);

#endif
