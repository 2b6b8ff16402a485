/* SPDX-License-Identifier: GPL-2.0 */
/* Seeing a transition through. It prints only its progress, and only on a terminal. */
#ifndef KLPCTL_CHANGE_WAIT_H
#define KLPCTL_CHANGE_WAIT_H

#include <stdbool.h>

#include "loaded/blockers.h"
#include "loaded/state.h"

struct wait_result {
	enum state state;
	const char *cause;		/* of a state other than the one asked for */
	struct blockers blockers;	/* the last that were seen; the caller frees them */
};

/*
  * Wait for a transition that has begun. After @timeout_ms, unless that is 0, or
  * a caught signal, roll it back and wait for that. Without @may_reverse, a
  * time-out or a signal only ends the wait.
  */
struct wait_result wait_for_transition(const char *name, bool enable, long timeout_ms,
				       bool may_reverse);

#endif
