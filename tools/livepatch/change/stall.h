/* SPDX-License-Identifier: GPL-2.0 */
/* The two ways to finish a stalled transition of patch @name. Both need root. */
#ifndef KLPCTL_CHANGE_STALL_H
#define KLPCTL_CHANGE_STALL_H

#include "loaded/state.h"

/* Have the kernel send its fake signal to the tasks that have yet to switch. */
int signal_blockers(const char *name);
/* Switch those tasks with no stack check, and wait for the transition (in @state) to end. */
int force_transition(const char *name, enum state state);

#endif
