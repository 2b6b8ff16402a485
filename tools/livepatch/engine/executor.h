/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The executor: every command that changes which patches are in force does so through this. It
 * writes each plan to the history before it acts, and what the kernel has after each action. The
 * caller must have called check_root() and catch_signals().
 */
#ifndef KLPCTL_ENGINE_EXECUTOR_H
#define KLPCTL_ENGINE_EXECUTOR_H

#include "change/options.h"
#include "engine/pending.h"
#include "engine/planner.h"

/* Plan the way to @goal from what the kernel has now. */
void plan_from_now(struct actions *actions, const struct goal *goal);
/* Reach @goal. Of @opts, only @timeout_ms, for each transition, and @no_wait are used. */
int execute(const struct goal *goal, const struct change_options *opts);

/*
 * The functions below need pending_lock().
 *
 * Put exactly the patches of @stack in force, and unload the others that were. Only another signal
 * interrupts this, so it can clean up after one.
 */
int restore_stack(const struct layers *stack, const struct change_options *opts);
/*
 * Reach @goal in such a way that, after a kill, recover() finishes the job. @commit, which may be
 * NULL, changes the store first, in case a patch crashes the system on its way out. The kernel is
 * changed even if that fails.
 */
int execute_to_the_end(const char *name, const struct goal *goal, const struct change_options *opts,
		       void (*commit)(void *data), void *data);
/* Put the stack of @pending in force. If that succeeds, the change is no longer pending. */
int recover(const struct pending *pending, const struct change_options *opts);

#endif
