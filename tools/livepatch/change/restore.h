/* SPDX-License-Identifier: GPL-2.0 */
/* Making a given stack the one that is in force. */
#ifndef KLPCTL_CHANGE_RESTORE_H
#define KLPCTL_CHANGE_RESTORE_H

#include <stdbool.h>
#include <stddef.h>

#include "change/options.h"

/* A string that is not known is "". The parameters are known if the path is. */
struct layer {
	char *name, *build_id, *path, *parameters;
	bool cumulative;	/* it is known to be */
};

/* From the bottom up. Empty when zeroed, and once freed. */
struct layers {
	struct layer *v;
	size_t n;
};

/* Of the strings it takes copies, and any may be NULL. */
void layers_add(struct layers *layers, const char *name, const char *build_id, const char *path,
		const char *parameters, bool cumulative);
void layers_free(struct layers *layers);
void layers_in_force(struct layers *layers);

/* Whether the loaded module is that build, with no other parameters. */
bool layer_is_loaded(const struct layer *layer);
/* Whether its file is known, and is still that build. */
bool layer_has_file(const struct layer *layer);
/* Whether just those are in force, in that order, and settled. */
bool layers_are_in_force(const struct layers *layers);

/*
  * Succeeds only if they then are. Others that were in force are unloaded. It needs
  * catch_signals(), and of @opts heeds the time-out, for each transition.
  */
int restore_stack(const struct layers *goal, const struct change_options *opts);

#endif
