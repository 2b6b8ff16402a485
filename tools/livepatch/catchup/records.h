/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel CVE team's list: a directory or a repository with cve/published/YEAR/ID.json. */
#ifndef KLPCTL_CATCHUP_RECORDS_H
#define KLPCTL_CATCHUP_RECORDS_H

#include "catchup/run.h"

#define CVES_URL "https://git.kernel.org/pub/scm/linux/security/vulns.git"

/*
 * Fetch the list if need be, and fill run->cves. A record that cannot be read gives a CVE that is
 * settled already. Read the branch first.
 */
int read_records(struct run *run);

#endif
