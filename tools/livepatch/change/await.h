/* SPDX-License-Identifier: GPL-2.0 */
/* Waiting for a transition, with messages for the operator. */
#ifndef KLPCTL_CHANGE_AWAIT_H
#define KLPCTL_CHANGE_AWAIT_H

#include <stdbool.h>

/*
 * Call wait_for_transition(). Unless the patch reaches the requested state, print its state and its
 * blockers, and return ST_OPEN or ST_ROLLED_BACK.
 */
int await_transition(const char *name, bool enable, long timeout_ms, bool may_reverse);

#endif
