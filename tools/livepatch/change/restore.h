/* SPDX-License-Identifier: GPL-2.0 */
/* Recording the stack of patches that is in force, and restoring it later. */
#ifndef KLPCTL_CHANGE_RESTORE_H
#define KLPCTL_CHANGE_RESTORE_H

#include <stdbool.h>
#include <stddef.h>

#include "change/options.h"

/* One patch of a stack. An unknown string is "". @parameters is known if @path is. */
struct layer {
	char *name, *build_id, *path, *parameters;
	bool cumulative;	/* false if not known */
};

/* A stack of patches, from the bottom up. Zeroed or freed, it is empty. */
struct layers {
	struct layer *v;
	size_t n;
};

/* Add a patch on top. The strings are copied, and all but @name may be NULL. */
void layers_add(struct layers *layers, const char *name, const char *build_id, const char *path,
		const char *parameters, bool cumulative);
void layers_free(struct layers *layers);
/* Add the patches that are in force now. */
void layers_in_force(struct layers *layers);

/* True if the loaded module is the build in @layer, and is not known to have other parameters. */
bool layer_is_loaded(const struct layer *layer);
/* True if the file of @layer is known, and still holds the same build. */
bool layer_has_file(const struct layer *layer);
/* True if exactly these patches are in force, in this order, and no transition is open. */
bool layers_are_in_force(const struct layers *layers);

/*
 * Put exactly the patches of @goal in force, and unload the others that were. Needs
 * catch_signals(). Of @opts, only @timeout_ms is used, for each transition.
 */
int restore_stack(const struct layers *goal, const struct change_options *opts);

#endif
