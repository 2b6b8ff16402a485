/* SPDX-License-Identifier: GPL-2.0 */
/*
  * The loaded patches together, and whether the fix of each is in effect. That takes more than
  * being enabled. None of this fails, and all of it works on a stock kernel.
  */
#ifndef KLPCTL_LOADED_EFFECT_H
#define KLPCTL_LOADED_EFFECT_H

#include <stdbool.h>
#include <stddef.h>

#include "loaded/patch.h"

/* The stack from the bottom up, and then the rest. Empty when zeroed, and once freed. */
struct patches {
	struct patch *v;
	size_t n;
};

extern const char * const effect_names[NR_EFFECTS];

/* Read every loaded patch, and set the effect of each, of its objects and of their functions. */
void patches_read_loaded(struct patches *patches);
void patches_free(struct patches *patches);
/* NULL if there is none of that name. */
struct patch *patches_find(const struct patches *patches, const char *name);

/* Enabled, or on its way in or out. */
static inline bool is_stacked(const struct patch *patch)
{
	return patch->state >= STATE_DISABLING;
}

/* Whether no task can run the code that it fixes. */
static inline bool is_effective(enum effect effect)
{
	return effect >= EFFECT_ON_LOAD;
}

/* Whether a stacked patch replaces that function. A @sympos of 0 is as 1. */
bool patch_replaces(const struct patch *patch, const char *object, const char *function,
		    unsigned long sympos);
/* Whether all of a patch is in effect, if only on one side of the open transition. */
bool patch_is_in_effect(const struct patches *patches, const struct patch *patch);
/*
  * Whether every task has a fix for @cve, given in upper case. During a transition that is so
  * only if both sides have one, which need not be the same patch's.
  */
bool cve_is_fixed(const struct patches *patches, const char *cve);

#endif
