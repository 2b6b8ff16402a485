/* SPDX-License-Identifier: GPL-2.0 */
/* Which patches list a CVE, and why none of them fixes it. */
#ifndef KLPCTL_HEALTH_CVES_H
#define KLPCTL_HEALTH_CVES_H

#include <stdbool.h>

#include "base/strings.h"
#include "health/inventory.h"

/* Add the names of the patches that list @cve. If @fixed, add only those that are in effect. */
void find_cve_patches(const struct patches *patches, const char *cve, bool fixed,
		      struct strings *names);

/*
 * Return what the topmost enabled patch that accounts for @cve says of it; or NULL. That does not
 * say whether another patch fixes it.
 */
const struct account_entry *find_in_accounts(const struct patches *patches, const char *cve);

/* Fill the empty @cves with those that any patch lists, or that one in force accounts for. */
void list_known_cves(const struct inventory *all, struct strings *cves);

/* Why @cve is not fixed: one clause for each patch that lists it. */
char *why_not_fixed(const struct inventory *all, const char *cve);

#endif
