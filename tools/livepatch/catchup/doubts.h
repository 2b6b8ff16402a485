/* SPDX-License-Identifier: GPL-2.0 */
/* Findings against a CVE's commits that only the branch and the records show. */
#ifndef KLPCTL_CATCHUP_DOUBTS_H
#define KLPCTL_CATCHUP_DOUBTS_H

#include "catchup/run.h"

/* Fill run->new_options. */
int list_new_options(struct run *run);
/* If cve->taken has such a finding that no review accepts, settle the CVE and return true. */
bool settle_by_doubts(struct run *run, struct cve *cve);
/* True if the finding @id is one of these, and so means nothing to the builder. */
bool is_doubt(const char *id);

#endif
