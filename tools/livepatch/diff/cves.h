/* SPDX-License-Identifier: GPL-2.0 */
/* Tell the CVEs that a commit message says it fixes from those that it only mentions. */
#ifndef KLPCTL_DIFF_CVES_H
#define KLPCTL_DIFF_CVES_H

#include "base/strings.h"

/* Add every CVE number in @text to @cves, in upper case, unless it is there already. */
void find_cves(const char *text, struct strings *cves);
/* These two add only the CVEs that the text assigns to its commit. */
void find_assigned_in_subject(const char *subject, struct strings *cves);
void find_assigned_in_body(const struct strings *lines, struct strings *cves);

#endif
