/* SPDX-License-Identifier: GPL-2.0 */
/* Lists of patches, as the engine sees them. Nothing here touches a file or the kernel. */
#ifndef KLPCTL_ENGINE_LAYERS_H
#define KLPCTL_ENGINE_LAYERS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "loaded/state.h"

struct image;

/* One patch. In a list, an unknown string is "". @parameters is known if @path is. */
struct layer {
	char *name, *build_id, *path, *parameters;
	bool cumulative;		/* false if not known */
	bool may_replace;		/* only loading it shows whether it is cumulative */
	const struct image *image;	/* its file, if the command has that open; not owned */
	enum state state;		/* of a loaded patch */
	bool kept;			/* it can be enabled again once it is out of force */
};

/* Patches in force are listed from the bottom of the stack up. Zeroed or freed, it is empty. */
struct layers {
	struct layer *v;
	size_t n;
};

/* What the kernel has. Zeroed or freed, it is empty. */
struct running {
	struct layers loaded;	/* every patch's module */
	bool can_keep;		/* false on stock, where a patch that is out of force stays out */
};

/* Add a copy of @layer, in which all strings but the name may be NULL. Returns the copy. */
struct layer *layers_add(struct layers *layers, const struct layer *layer);
void layers_drop_top(struct layers *layers);
void layers_free(struct layers *layers);
/* Return the patch called @name, or NULL. */
struct layer *layers_find(const struct layers *layers, const char *name);
void layers_names(const struct layers *layers, struct strings *names);

static inline bool is_in_force(const struct layer *loaded)
{
	return loaded && loaded->state >= STATE_ENABLING;
}

/* True if @loaded is the build in @wanted, and is not known to have other parameters. */
bool layer_matches(const struct layer *loaded, const struct layer *wanted);

void running_free(struct running *running);
/* Add the patches that are in force. */
void running_stack(const struct running *running, struct layers *stack);
/* True if exactly the patches of @stack are in force, in order, and no transition is open. */
bool running_is(const struct running *running, const struct layers *stack);

#endif
