/* SPDX-License-Identifier: GPL-2.0 */
/* Find each CVE's own commits, and settle the CVEs that the builder need not see. */
#ifndef KLPCTL_CATCHUP_TRIAGE_H
#define KLPCTL_CATCHUP_TRIAGE_H

#include "catchup/run.h"

/* Call this once. Afterwards each CVE that is not settled has its @own commits, or a rewrite. */
int triage(struct run *run);

#endif
