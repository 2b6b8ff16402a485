/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The loaded patches as a whole, and whether each is in effect. An enabled patch is not in effect
 * if a later one overrides it, or if one of its objects is not patched. Nothing here can fail, and
 * all of it works on a stock kernel.
 */
#ifndef KLPCTL_LOADED_EFFECT_H
#define KLPCTL_LOADED_EFFECT_H

#include <stdbool.h>
#include <stddef.h>

#include "loaded/patch.h"

/* The stack from the bottom up, and then the other patches. Zeroed or freed, it is empty. */
struct patches {
	struct patch *v;
	size_t n;
};

extern const char * const effect_names[NR_EFFECTS];

/*
 * Read every loaded patch, and work out its effect, that of its objects, and who overrides its
 * functions.
 */
void patches_read_loaded(struct patches *patches);
void patches_free(struct patches *patches);
/* Return the patch called @name, or NULL. */
struct patch *patches_find(const struct patches *patches, const char *name);

/* True if the patch is on the stack: enabled, enabling or disabling. */
static inline bool is_stacked(const struct patch *patch)
{
	return patch->state >= STATE_DISABLING;
}

/* True if no task can run the code that the patch replaces. */
static inline bool is_effective(enum effect effect)
{
	return effect >= EFFECT_ON_LOAD;
}

/* True if @patch is on the stack and replaces that function. A @sympos of 0 means 1. */
bool patch_replaces(const struct patch *patch, const char *object, const char *function,
		    unsigned long sympos);
/*
 * True if @patch lists @cve, and all that carries it there is in effect. During a transition, one
 * of the two views is enough.
 */
bool patch_fixes(const struct patches *patches, const struct patch *patch, const char *cve);
/* The reason, as a clause, for a loaded @patch that lists @cve when cve_is_fixed() is false. */
char *why_patch_does_not_fix(const struct patches *patches, const struct patch *patch,
			     const char *cve);
/*
 * Return the name of something that @patch changes for @cve, or for any fix if that is NULL, and
 * that a patch above it with the description @upper has unfixed; or NULL.
 */
char *undone_by(const struct patch *patch, const char *cve, const struct about *upper);
/*
 * True if every task has a fix for @cve, which must be in upper case. During a transition both
 * views must have one, though not necessarily from the same patch.
 */
bool cve_is_fixed(const struct patches *patches, const char *cve);

#endif
