/* SPDX-License-Identifier: GPL-2.0 */
/* What the history knows of one moment. */
#ifndef KLPCTL_HISTORY_AUDIT_H
#define KLPCTL_HISTORY_AUDIT_H

#include "base/strings.h"

struct verdict {
	char *cve;
	long fixed;		/* may be UNKNOWN */
	struct strings patches;	/* those that fixed it */
	char *reason;		/* NULL if it was fixed */
};

/* Zeroed or freed, it is empty. */
struct verdicts {
	struct verdict *v;
	size_t n;
};

/*
 * Judge each of @cves at @time, in ms since 1970. If there are none, judge those that were fixed
 * when klpctl looked just before or just after.
 */
int audit(struct verdicts *verdicts, const char *root, long time, const struct strings *cves);
void verdicts_free(struct verdicts *verdicts);

#endif
