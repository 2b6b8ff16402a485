/* SPDX-License-Identifier: GPL-2.0 */
/* Where a patch is in its life. An answer may be out of date at once. */
#ifndef KLPCTL_LOADED_STATE_H
#define KLPCTL_LOADED_STATE_H

#include <stdbool.h>

#include "base/strings.h"

/* From least to most in force: callers compare them. */
enum state {
	STATE_ABSENT,		/* no such module is loaded */
	STATE_RETIRED,		/* its module is, but the core has let go of it */
	STATE_DISABLED,		/* kept, and can be enabled again */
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

/* Whether a module of that name is loaded, and is a patch. */
bool is_patch_module(const char *name);
enum state patch_state(const char *name);
/* Its name, or NULL. There is one at most. */
char *patch_in_transition(void);
/* Add the names of all that are loaded, in the order in which they were. */
void patch_modules(struct strings *names);
/* Add the names of those that are enabled or enabling, from the bottom of the stack up. */
void patches_in_force(struct strings *names);

/*
  * Add the threads whose patch_state is not yet the one that a patch in @state
  * is heading for. Needs root.
  */
void find_pending_tasks(enum state state, struct strings *pids);

#endif
