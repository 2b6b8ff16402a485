/* SPDX-License-Identifier: GPL-2.0 */
/* What stands between a change and a patch, and what the author should know of. */
#ifndef KLPCTL_EXTRACT_FINDINGS_H
#define KLPCTL_EXTRACT_FINDINGS_H

#include <stdbool.h>

#include "base/macros.h"
#include "base/strings.h"

struct finding {
	char *id;		/* KIND:NAME */
	const char *kind, *name;
	char *message;
	bool final;		/* there is no patch to make, whatever the author says */
	bool accepted;
};

struct findings {
	const struct strings *accepted;	/* the ids that the author named */
	struct finding *v;
	size_t n;
	struct strings warnings;
};

/* Each id is listed once. This one returns whether the author has accepted it. */
PRINTF(4, 5) bool add_finding(struct findings *findings, const char *kind, const char *name,
			      const char *fmt, ...);
PRINTF(4, 5) void add_final_finding(struct findings *findings, const char *kind, const char *name,
				    const char *fmt, ...);
PRINTF(2, 3) void add_warning(struct findings *findings, const char *fmt, ...);

bool has_open_findings(const struct findings *findings);

#endif
