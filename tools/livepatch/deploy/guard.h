/* SPDX-License-Identifier: GPL-2.0 */
/* What "apply" refuses when nobody is watching: a rejected version, and the loss of a fix. */
#ifndef KLPCTL_DEPLOY_GUARD_H
#define KLPCTL_DEPLOY_GUARD_H

#include "deploy/transaction.h"
#include "engine/planner.h"
#include "store/store.h"

/* Reject each version that the record or @store shows to have failed, before they forget that. */
int reject_failed(struct transaction *txn, const struct manifest *manifest,
		  const struct store *store);
int check_not_rejected(const struct transaction *txn, const struct manifest *manifest);

/*
 * Add the CVEs that are fixed now, and must stay so. One that only a later version of the package
 * fixes is left out, as a downgrade is meant to give that up.
 */
void find_fixes_to_keep(const struct transaction *txn, const struct manifest *manifest,
			struct strings *cves);
/* Refuse if one of @cves is named by no patch that is in force after @actions. */
int check_plan_keeps(const struct manifest *manifest, const struct actions *actions,
		     const struct strings *cves);
/* Refuse if @manifest would keep a fix from booting, even one that is not loaded now. */
int check_boot_keeps(const struct transaction *txn, const struct manifest *manifest,
		     const struct store *store);
/* Refuse if one of @cves is not fixed now. This also finds a fix that has been overridden. */
int check_kernel_keeps(const struct manifest *manifest, const struct strings *cves);

#endif
