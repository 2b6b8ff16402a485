// SPDX-License-Identifier: GPL-2.0
/* Reading the kernel's patches, and performing one action on them. */
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "change/change.h"
#include "engine/files.h"
#include "engine/machine.h"
#include "loaded/origin.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"

static void add_loaded(struct layers *loaded, const char *name)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO_FREE char *id = loaded_build_id(name);

	origin_read(&origin, name);
	layers_add(loaded, &(struct layer){
		(char *)name, id, origin.path, origin.parameters,
		.cumulative = patch_number(name, "replace") == 1,
		.state = patch_state(name),
		.kept = patch_number(name, "keep") == 1,
	});
}

void running_read(struct running *running)
{
	AUTO(strings_free) struct strings names = {};

	running->can_keep = !is_stock_kernel();
	patches_in_force(&names);
	patch_modules(&names);
	for (size_t i = 0; i < names.n; i++)
		if (!layers_find(&running->loaded, names.v[i]))
			add_loaded(&running->loaded, names.v[i]);
}

/* This looks at the state again, as a patch before it may have turned out to be cumulative. */
static int put_in_force(const struct layer *layer, const struct change_options *opts)
{
	AUTO(image_close) struct image patch = {};

	if (layer->image)
		return load_image(layer->image, layer->parameters, opts);
	if (patch_state(layer->name) > STATE_RETIRED && layer_is_loaded(layer))
		return enable_patch(layer->name, opts);
	if (!layer_open(layer, &patch))
		return fail(ST_FAILED, "cannot load %s again: its file is unknown, gone or changed",
			    layer->name);
	return load_image(&patch, layer->parameters, opts);
}

int perform_action(const struct action *action, const struct change_options *opts)
{
	switch (action->verb) {
	case DO_DISABLE:
		return disable_patch(action->name, opts);
	case DO_RETIRE:
		return retire_patch(action->name, opts);
	case DO_UNLOAD:
		return unload_patch(action->name, opts);
	default:
		return put_in_force(action->layer, opts);
	}
}

void keep_stack(const struct layers *stack, bool keep)
{
	for (size_t i = 0; i < stack->n; i++) {
		if (keep)
			keep_set_temporary(stack->v[i].name);
		else
			keep_clear_temporary(stack->v[i].name);
	}
}
