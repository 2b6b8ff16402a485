/* SPDX-License-Identifier: GPL-2.0 */
/* All that the running kernel says of one patch. */
#ifndef KLPCTL_LOADED_PATCH_H
#define KLPCTL_LOADED_PATCH_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "elf/about.h"
#include "loaded/state.h"

/* From least to most: callers compare them. Only patches_loaded() sets any. */
enum effect {
	EFFECT_OFF,		/* the patch is not on the stack */
	EFFECT_STALE,		/* an object is another build than the patch is for */
	EFFECT_UNBOUND,		/* an object is not patched, and will not be */
	EFFECT_OVERRIDDEN,	/* a later patch replaces one of its functions */
	EFFECT_IN_TRANSITION,		/* only some tasks have it */
	EFFECT_ON_LOAD,		/* an object is installed, and will be patched as it loads */
	EFFECT_FULL,
	NR_EFFECTS
};

struct object {
	char *name;
	bool live;		/* it is a module, and was running before "patched" was read */
	long patched;
	struct strings funcs;	/* NAME,SYMPOS */
	unsigned long *addrs;	/* of those, or 0; NULL unless they were needed */
	enum effect effect;	/* whatever became of its functions */
	struct strings overridden_by;	/* if stacked: for each function, who overrides it, or "" */
};

/* Each long may be UNKNOWN. */
struct patch {
	char *name;
	enum state state;
	long installed, replace, stack_order, keep, deadline_ms, pending, transition_ms, nfuncs;
	long faults;
	unsigned long rank;	/* higher up the stack, it is higher; also on a stock kernel */
	char *outcome;
	char *last_fault;	/* NULL if none is known */
	/* From the module's notes. A patch that klpctl did not link shows only its version. */
	struct about about;
	char *build_id;
	struct strings linked;	/* OBJECT=ID, for the builds that it is for */
	enum effect effect;
	char *effect_reason;	/* why that is not EFFECT_FULL, as a clause */
	struct object *objects;
	size_t nobjects;
};

/* This cannot fail, even if no such patch is loaded. It leaves "installed" UNKNOWN. */
void patch_read(struct patch *patch, const char *name);
void patch_free(struct patch *patch);

/* How many tasks have yet to switch; UNKNOWN on a stock kernel without root. */
long patch_pending(const char *name, enum state state);

#endif
