/* SPDX-License-Identifier: GPL-2.0 */
/* The findings of a rehearsal. */
#ifndef KLPCTL_REHEARSE_FINDINGS_H
#define KLPCTL_REHEARSE_FINDINGS_H

#include <stddef.h>

#include "base/macros.h"

/* In increasing order. The worst finding decides the result, which is clean up to SEV_WARNING. */
enum severity {
	SEV_NOTE,	/* a side effect of loading */
	SEV_UNCHECKED,	/* not checked; it could only cause a refusal */
	SEV_WARNING,	/* it would load, but with a drawback */
	SEV_UNKNOWN,	/* not known, and the transition depends on it */
	SEV_STALL,
	SEV_UNSAFE,	/* a task would be switched in the middle of a function */
	SEV_REFUSAL,
	NR_SEVERITIES
};

struct finding {
	enum severity severity;
	const char *check;	/* a stable keyword, for scripts */
	char *message;
};

/* Zeroed or freed, the list is empty. */
struct findings {
	struct finding *v;
	size_t n;
	enum severity worst;
};

PRINTF(4, 5) void finding_add(struct findings *findings, enum severity severity, const char *check,
			      const char *fmt, ...);
void findings_free(struct findings *findings);

#endif
