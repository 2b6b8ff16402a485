/* SPDX-License-Identifier: GPL-2.0 */
/* Sampling every task for a while, to predict which would block a transition. Needs root. */
#ifndef KLPCTL_REHEARSE_SAMPLE_H
#define KLPCTL_REHEARSE_SAMPLE_H

#include <stddef.h>

#include "base/strings.h"
#include "rehearse/findings.h"
#include "rehearse/stack-check.h"

/* A task that was never seen in a place where it could switch. */
struct sampled_blocker {
	long pid;
	char *comm;
	enum severity severity;
	const char *reason;		/* a stable keyword, for scripts */
	const char *outlook;		/* what to expect of the task, as a sentence */
	char *function, *object;	/* the blocking frame, or NULL */
	struct strings stack;		/* the last stack seen; empty if none was */
};

/* Zeroed or freed, it is empty. */
struct task_sample {
	struct sampled_blocker *v;	/* sorted by cause */
	size_t n;
	size_t tasks;			/* how many tasks were sampled */
	long watched_ms;
};

/*
 * Find the tasks that cannot switch for @window_ms without a break. This takes up to twice that
 * long.
 */
void sample_tasks(struct task_sample *sample, struct findings *findings,
		  const struct unsafe_code *unsafe, long window_ms);
/* Compare like strcmp(), by severity, reason, frame and outlook. */
int compare_blocker_causes(const struct sampled_blocker *a, const struct sampled_blocker *b);
void task_sample_free(struct task_sample *sample);

#endif
