/* SPDX-License-Identifier: GPL-2.0 */
/* The life cycle of a patch. The state may change at any time, so a result may be out of date. */
#ifndef KLPCTL_LOADED_STATE_H
#define KLPCTL_LOADED_STATE_H

#include <stdbool.h>

#include "base/strings.h"

/* Only a resident module has this file; see skeleton/resident.h. */
#define RETIRE_FILE "/sys/module/%s/retire"

/* In order from least to most in force: callers compare the values. */
enum state {
	STATE_ABSENT,	/* no such module is loaded */
	STATE_RETIRED,	/* the module is loaded, but the core has released it */
	STATE_DISABLED,	/* kept, so that it can be enabled again */
	STATE_DISABLING,
	STATE_ENABLING,
	STATE_ENABLED,
	NR_STATES
};

extern const char * const state_names[NR_STATES];

static inline bool is_transitioning(enum state state)
{
	return state == STATE_ENABLING || state == STATE_DISABLING;
}

/* True if module @name is loaded and is a livepatch. */
bool is_patch_module(const char *name);
enum state patch_state(const char *name);
/* Return the name of the patch that is in transition, or NULL. There is at most one. */
char *patch_in_transition(void);
/* Add the names of all loaded patches, in load order. */
void patch_modules(struct strings *names);
/* Add the names of the patches that are enabled or enabling, from the bottom of the stack up. */
void patches_in_force(struct strings *names);

/*
 * Add the pids of the threads that have yet to switch, by /proc/PID/patch_state. @state is that of
 * the patch in transition. Needs root.
 */
void find_pending_tasks(enum state state, struct strings *pids);

#endif
