/* SPDX-License-Identifier: GPL-2.0 */
/* All that the running kernel says of one patch. */
#ifndef KLPCTL_RUNNING_PATCH_H
#define KLPCTL_RUNNING_PATCH_H

#include <stddef.h>

#include "base/strings.h"
#include "running/state.h"

struct object {
	char *name;
	long patched;
	struct strings funcs;	/* NAME,SYMPOS */
};

/* Each long may be UNKNOWN. */
struct patch {
	char *name;
	enum state state;
	long installed, replace, stack_order, keep, deadline_ms, pending, transition_ms, nfuncs;
	char *outcome;
	struct object *objects;
	size_t nobjects;
};

/* This cannot fail, even if no such patch is loaded. It leaves "installed" UNKNOWN. */
void patch_read(struct patch *patch, const char *name);
void patch_free(struct patch *patch);

/* How many tasks have yet to switch; UNKNOWN on a stock kernel without root. */
long patch_pending(const char *name, enum state state);

#endif
