/* SPDX-License-Identifier: GPL-2.0 */
/* Waiting for a transition to end. This prints only its progress, and only on a terminal. */
#ifndef KLPCTL_CHANGE_WAIT_H
#define KLPCTL_CHANGE_WAIT_H

#include <stdbool.h>

#include "loaded/blockers.h"
#include "loaded/state.h"

struct wait_result {
	enum state state;
	const char *cause;		/* why @state is not the requested one, if it is not */
	struct blockers blockers;	/* the most recent list; the caller frees it */
};

/*
 * Wait for a transition that has started. After @timeout_ms (0: never) or a caught signal, reverse
 * it and wait for the reversal. If @may_reverse is false, just stop waiting instead.
 */
struct wait_result wait_for_transition(const char *name, bool enable, long timeout_ms,
				       bool may_reverse);

#endif
