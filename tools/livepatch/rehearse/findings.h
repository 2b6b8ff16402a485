/* SPDX-License-Identifier: GPL-2.0 */
/* What a rehearsal has to say. */
#ifndef KLPCTL_REHEARSE_FINDINGS_H
#define KLPCTL_REHEARSE_FINDINGS_H

#include <stddef.h>

#include "base/macros.h"

/* From least to most: the worst is the verdict. Up to a warning, it is clean. */
enum severity {
	SEV_NOTE,	/* something else that loading would do */
	SEV_UNCHECKED,	/* it cannot be told, but could only lead to a refusal */
	SEV_WARNING,	/* it would load, at a price */
	SEV_UNKNOWN,	/* it cannot be told, and the transition depends on it */
	SEV_STALL,
	SEV_UNSAFE,	/* a task would be switched in the middle of a function */
	SEV_REFUSAL,
	NR_SEVERITIES
};

struct finding {
	enum severity severity;
	const char *check;	/* a fixed word, for scripts */
	char *message;
};

/* Empty when zeroed, and once freed. */
struct findings {
	struct finding *v;
	size_t n;
	enum severity worst;
};

PRINTF(4, 5) void finding_add(struct findings *findings, enum severity severity, const char *check,
			      const char *fmt, ...);
void findings_free(struct findings *findings);

#endif
