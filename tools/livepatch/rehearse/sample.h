/* SPDX-License-Identifier: GPL-2.0 */
/* Watching every task for a while, to see which would hold a transition up. Needs root. */
#ifndef KLPCTL_REHEARSE_SAMPLE_H
#define KLPCTL_REHEARSE_SAMPLE_H

#include <stddef.h>

#include "base/strings.h"
#include "rehearse/findings.h"
#include "rehearse/stack-check.h"

/* A task that was never seen where it could switch. */
struct sampled_blocker {
	long pid;
	char *comm;
	enum severity severity;
	const char *reason;		/* a fixed word, for scripts */
	const char *outlook;		/* a sentence */
	char *function, *object;	/* NULL if no frame is to blame */
	struct strings stack;		/* as it was last seen; empty if it never was */
};

/* Empty when zeroed, and once freed. */
struct task_sample {
	struct sampled_blocker *v;		/* those with the same cause are together */
	size_t n;
	size_t tasks;			/* how many were watched */
	long watched_ms;
};

/* A task lags if it cannot switch for @window_ms on end. This takes up to twice as long. */
void sample_tasks(struct task_sample *sample, struct findings *findings,
		  const struct unsafe_code *unsafe,
		  long window_ms);
/* As strcmp(), by all that the kind of hold-up depends on. */
int compare_blocker_causes(const struct sampled_blocker *a, const struct sampled_blocker *b);
void task_sample_free(struct task_sample *sample);

#endif
