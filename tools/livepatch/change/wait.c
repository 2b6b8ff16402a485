// SPDX-License-Identifier: GPL-2.0
/* Wait for a transition, and roll it back after a time-out or a signal. */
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

/* Stock does not wake poll(). */
#define TICK_MS			50
#define REPORT_MS		1000
/* Long enough for the kernel to send the fake signal once. */
#define ROLLBACK_WAIT_MS	30000
/* The kernel's deadline is for when klpctl is killed, so it comes a little after ours. */
#define BACKSTOP_MS		5000

struct watch {
	const char *name;
	int fd;
	enum state state;
	struct blockers blockers;	/* the last that were seen */
};

/* Once the direction has changed, the blockers are no longer those of the stall. */
static void note_blockers(struct watch *watch, enum state direction)
{
	struct blockers now = {};

	blockers_read(&now, watch->name);
	if (patch_state(watch->name) != direction) {
		blockers_free(&now);
		return;
	}
	blockers_free(&watch->blockers);
	watch->blockers = now;
}

static void show_progress(const struct watch *watch, long elapsed)
{
	AUTO_FREE char *name = escape(watch->name);
	long pending = patch_pending(watch->name, watch->state);

	fprintf(stderr, "\r%s is %s: %lds", name, state_names[watch->state], elapsed / 1000);
	if (pending != UNKNOWN)
		fprintf(stderr, ", tasks yet to switch: %ld", pending);
	fputs("\033[K", stderr);
}

/* Until the patch settles, a signal comes or @limit passes; or it leaves @direction, if given. */
static void follow(struct watch *watch, long limit, enum state direction)
{
	bool terminal = isatty(STDERR_FILENO), shown = false;
	long start = now_ms(), next_report = REPORT_MS / 4;

	for (bool stop = false; ; stop = nap(watch->fd, TICK_MS)) {
		long elapsed = now_ms() - start;

		watch->state = patch_state(watch->name);
		if (!is_moving(watch->state) || (direction && watch->state != direction) || stop ||
		    (limit && elapsed >= limit))
			break;
		if (elapsed < next_report)
			continue;
		next_report = elapsed + REPORT_MS;
		if (direction)
			note_blockers(watch, direction);
		if (terminal)
			show_progress(watch, elapsed);
		shown = terminal;
	}
	if (shown)
		fputs("\r\033[K", stderr);
}

/*
 * A write to "enabled" that comes just too late undoes a finished transition,
 * and for a cumulative patch that leaves no patch at all. A deadline cannot.
 */
static void reverse(const struct watch *watch, enum state direction)
{
	if (!is_stock_kernel())
		patch_write(watch->name, "deadline_ms", 1);
	else if (patch_state(watch->name) == direction)
		patch_write(watch->name, "enabled", direction != STATE_ENABLING);
}

struct ending wait_for_transition(const char *name, bool enable, long timeout_ms, bool may_reverse)
{
	AUTO(close_at) int fd = patch_open(name, "transition", O_RDONLY);
	enum state direction = enable ? STATE_ENABLING : STATE_DISABLING;
	long deadline = may_reverse ? patch_number(name, "deadline_ms") : UNKNOWN;
	const char *cause = "reversed by the kernel's deadline, or by someone else";
	struct watch watch = { .name = name, .fd = fd };
	bool changed_deadline = timeout_ms && deadline != UNKNOWN;

	if (fd < 0)
		cause = "the transition never began, or was reversed at once";
	if (changed_deadline) {
		long backstop = patch_number(name, "transition_ms") + timeout_ms + BACKSTOP_MS;

		patch_write(name, "deadline_ms", backstop < INT_MAX ? backstop : INT_MAX);
	}
	follow(&watch, timeout_ms, direction);
	if (watch.state == direction) {
		cause = caught_signal() ? "interrupted" : "timed out";
		note_blockers(&watch, direction);
		if (may_reverse) {
			reverse(&watch, direction);
			changed_deadline = deadline != UNKNOWN;
		}
	}
	if (is_moving(watch.state) && (may_reverse || watch.state != direction))
		follow(&watch, ROLLBACK_WAIT_MS, STATE_ABSENT);
	if (changed_deadline)
		patch_write(name, "deadline_ms", deadline);
	return (struct ending){ watch.state, cause, watch.blockers };
}
