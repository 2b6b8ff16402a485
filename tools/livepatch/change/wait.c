// SPDX-License-Identifier: GPL-2.0
/* Waiting for a transition, and rolling it back after a time-out or a signal. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/unknown.h"
#include "change/wait.h"
#include "loaded/patch.h"
#include "loaded/sysfs.h"
#include "process/signals.h"
#include "running/kernel.h"

/* The state is polled this often, because stock does not wake poll(). */
#define TICK_MS			50
#define REPORT_MS		1000
/* Long enough for the kernel to send the fake signal once. */
#define ROLLBACK_WAIT_MS	30000
/* The kernel's deadline is only a fallback in case klpctl is killed, so it is this much later. */
#define DEADLINE_MARGIN_MS	5000

struct waiter {
	const char *name;
	int fd;
	enum state state;
	struct blockers blockers;	/* the most recent list */
};

/*
 * Save the current blockers, unless the transition has been reversed: those would be other tasks
 * than the ones that stalled it.
 */
static void record_blockers(struct waiter *waiter, enum state direction)
{
	struct blockers now = {};

	blockers_read(&now, waiter->name);
	if (patch_state(waiter->name) != direction) {
		blockers_free(&now);
		return;
	}
	blockers_free(&waiter->blockers);
	waiter->blockers = now;
}

static void show_progress(const struct waiter *waiter, long elapsed)
{
	AUTO_FREE char *name = escape(waiter->name);
	long pending = patch_pending(waiter->name, waiter->state);

	fprintf(stderr, "\r%s is %s: %lds", name, state_names[waiter->state], elapsed / 1000);
	if (pending != UNKNOWN)
		fprintf(stderr, ", tasks yet to switch: %ld", pending);
	fputs("\033[K", stderr);
}

/*
 * Wait until the transition ends, a signal comes or @limit ms have passed (0: no limit). Unless
 * @direction is STATE_ABSENT, also stop if the patch leaves that state.
 */
static void poll_transition(struct waiter *waiter, long limit, enum state direction)
{
	bool terminal = isatty(STDERR_FILENO), shown = false;
	long start = now_ms(), next_report = REPORT_MS / 4;

	for (bool stop = false; ; stop = sleep_or_signal(waiter->fd, TICK_MS)) {
		long elapsed = now_ms() - start;

		waiter->state = patch_state(waiter->name);
		if (!is_transitioning(waiter->state) || (direction && waiter->state != direction) ||
		    stop || (limit && elapsed >= limit))
			break;
		if (elapsed < next_report)
			continue;
		next_report = elapsed + REPORT_MS;
		if (direction)
			record_blockers(waiter, direction);
		if (terminal)
			show_progress(waiter, elapsed);
		shown = terminal;
	}
	if (shown)
		fputs("\r\033[K", stderr);
}

/*
 * Reverse the transition, by expiring its deadline if the kernel has one. A write to "enabled" that
 * comes just after the transition has finished would disable the patch, and after a cumulative
 * patch that leaves no patch at all. An expired deadline has no such race.
 */
static void reverse(const struct waiter *waiter, enum state direction)
{
	if (!is_stock_kernel())
		patch_write(waiter->name, "deadline_ms", 1);
	else if (patch_state(waiter->name) == direction)
		patch_write(waiter->name, "enabled", direction != STATE_ENABLING);
}

struct wait_result wait_for_transition(const char *name, bool enable, long timeout_ms,
				       bool may_reverse)
{
	AUTO(close_at) int fd = patch_open(name, "transition", O_RDONLY);
	enum state direction = enable ? STATE_ENABLING : STATE_DISABLING;
	long deadline = may_reverse ? patch_number(name, "deadline_ms") : UNKNOWN;
	const char *cause = "reversed by the kernel's deadline, or by someone else";
	struct waiter waiter = { .name = name, .fd = fd };
	bool changed_deadline = timeout_ms && deadline != UNKNOWN;

	if (fd < 0)
		cause = "the transition never began, or was reversed at once";
	if (changed_deadline) {
		long later = patch_number(name, "transition_ms") + timeout_ms + DEADLINE_MARGIN_MS;

		patch_write(name, "deadline_ms", later < INT_MAX ? later : INT_MAX);
	}
	poll_transition(&waiter, timeout_ms, direction);
	if (waiter.state == direction) {
		cause = caught_signal() ? "interrupted" : "timed out";
		record_blockers(&waiter, direction);
		if (may_reverse) {
			reverse(&waiter, direction);
			changed_deadline = deadline != UNKNOWN;
		}
	}
	if (is_transitioning(waiter.state) && (may_reverse || waiter.state != direction))
		poll_transition(&waiter, ROLLBACK_WAIT_MS, STATE_ABSENT);
	if (changed_deadline)
		patch_write(name, "deadline_ms", deadline);
	return (struct wait_result){ waiter.state, cause, waiter.blockers };
}
