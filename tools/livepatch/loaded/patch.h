/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that the running kernel reports about one patch. */
#ifndef KLPCTL_LOADED_PATCH_H
#define KLPCTL_LOADED_PATCH_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "elf/about.h"
#include "loaded/state.h"

/*
 * How far a patch is in effect, in increasing order: callers compare the values. Only
 * patches_read_loaded() sets them.
 */
enum effect {
	EFFECT_OFF,		/* the patch is not on the stack */
	EFFECT_STALE,		/* it was linked against another build of an object */
	EFFECT_UNBOUND,		/* an object is not patched, and will not be */
	EFFECT_OVERRIDDEN,	/* a later patch replaces one of its functions */
	EFFECT_IN_TRANSITION,	/* only some tasks have it */
	EFFECT_ON_LOAD,		/* a module is installed, and will be patched when it loads */
	EFFECT_FULL,
	NR_EFFECTS
};

struct object {
	char *name;
	bool live;			/* a module that was live before "patched" was read */
	long patched;
	struct strings funcs;		/* NAME,SYMPOS */
	unsigned long *addrs;		/* addresses of @funcs, or 0; NULL if not looked up */
	enum effect effect;		/* ignoring overridden functions */
	char *effect_reason;		/* why @effect is not EFFECT_FULL, as a clause */
	/* If the patch is on the stack: for each of @funcs, the patch that overrides it, or "". */
	struct strings overridden_by;
};

/* Any member of type long may be UNKNOWN. */
struct patch {
	char *name;
	enum state state;
	long installed, replace, stack_order, keep, deadline_ms, pending, transition_ms, nfuncs;
	long faults;
	unsigned long rank;	/* increases up the stack; valid on stock too */
	char *outcome;
	char *last_fault;	/* NULL if none is known */
	/*
	 * From the module's note. For a patch that klpctl did not link, only the version is known.
	 */
	struct about about;
	char *build_id;
	struct strings linked;	/* OBJECT=ID for each build that it was linked against */
	enum effect effect;
	char *effect_reason;	/* why @effect is not EFFECT_FULL, as a clause */
	struct object *objects;
	size_t nobjects;
};

/*
 * Read patch @name. This cannot fail, even if it is not loaded. @patch->installed is left UNKNOWN.
 */
void patch_read(struct patch *patch, const char *name);
void patch_free(struct patch *patch);

/* Return how many tasks have yet to switch, or UNKNOWN on a stock kernel without root. */
long patch_pending(const char *name, enum state state);

#endif
