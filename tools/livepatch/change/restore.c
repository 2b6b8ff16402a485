// SPDX-License-Identifier: GPL-2.0
/*
 * Changing the stack of patches into a given one, without touching the part that already matches.
 */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "change/change.h"
#include "change/restore.h"
#include "loaded/origin.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"

void layers_add(struct layers *layers, const char *name, const char *build_id, const char *path,
		const char *parameters, bool cumulative)
{
	*APPEND(layers->v, layers->n) = (struct layer){
		.name = format("%s", name),
		.build_id = format("%s", build_id ?: ""),
		.path = format("%s", path ?: ""),
		.parameters = format("%s", parameters ?: ""),
		.cumulative = cumulative,
	};
}

void layers_free(struct layers *layers)
{
	for (size_t i = 0; i < layers->n; i++) {
		free(layers->v[i].name);
		free(layers->v[i].build_id);
		free(layers->v[i].path);
		free(layers->v[i].parameters);
	}
	free(layers->v);
	*layers = (struct layers){};
}

void layers_in_force(struct layers *layers)
{
	AUTO(strings_free) struct strings stack = {};

	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n; i++) {
		AUTO(origin_free) struct origin origin = {};
		AUTO_FREE char *id = loaded_build_id(stack.v[i]);

		origin_read(&origin, stack.v[i]);
		layers_add(layers, stack.v[i], id, origin.path, origin.parameters,
			   patch_number(stack.v[i], "replace") == 1);
	}
}

bool layer_is_loaded(const struct layer *layer)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO_FREE char *id = loaded_build_id(layer->name);

	origin_read(&origin, layer->name);
	return is_patch_module(layer->name) && !strcmp(id ?: "", layer->build_id) &&
	       (!origin.path || !*layer->path || !strcmp(origin.parameters, layer->parameters));
}

static bool open_layer(const struct layer *layer, struct image *patch)
{
	return !access(layer->path, F_OK) && !image_open(patch, layer->path, IMAGE_PATCH) &&
	       !strcmp(patch->name, layer->name) && !strcmp(patch->build_id ?: "", layer->build_id);
}

bool layer_has_file(const struct layer *layer)
{
	AUTO(image_close) struct image patch = {};

	return open_layer(layer, &patch);
}

bool layers_are_in_force(const struct layers *layers)
{
	AUTO(strings_free) struct strings stack = {};
	AUTO_FREE char *in_transition = patch_in_transition();

	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n && i < layers->n; i++)
		if (strcmp(stack.v[i], layers->v[i].name) || !layer_is_loaded(&layers->v[i]))
			return false;
	return !in_transition && stack.n == layers->n;
}

/* Return the index in @goal that the loaded module @name matches, or @goal->n if there is none. */
static size_t position_in(const struct layers *goal, const char *name)
{
	size_t i = 0;

	while (i < goal->n && (strcmp(goal->v[i].name, name) || !layer_is_loaded(&goal->v[i])))
		i++;
	return i;
}

/* Enable or load @layer, which is not in force, so that it becomes the top of the stack. */
static int put_on_top(const struct layer *layer, const struct change_options *opts)
{
	AUTO(image_close) struct image patch = {};

	if (patch_state(layer->name) == STATE_DISABLED && layer_is_loaded(layer))
		return enable_patch(layer->name, opts);
	if (!open_layer(layer, &patch))
		return fail(ST_FAILED, "cannot load %s again: its file is unknown, gone or changed",
			    layer->name);
	if (patch_state(layer->name) == STATE_DISABLED)
		return unload_patch(layer->name, opts) ?:
		       load_image(&patch, layer->parameters, opts);
	return load_image(&patch, layer->parameters, opts);
}

/* End any open transition in the direction of @goal, as only one can be open at a time. */
static int finish_transition(const struct layers *goal, const struct change_options *opts)
{
	AUTO_FREE char *in_transition = patch_in_transition();

	if (!in_transition)
		return ST_OK;
	return position_in(goal, in_transition) < goal->n ? enable_patch(in_transition, opts) :
							    unload_patch(in_transition, opts);
}

/*
 * If @goal starts with a cumulative patch, let that replace the stack in one transition, so that no
 * function is unpatched in between. If it is refused, the caller takes the patches out one by one.
 */
static int try_atomic_replace(const struct layers *goal, const struct change_options *opts)
{
	int status;

	if (!goal->n || !goal->v->cumulative || patch_state(goal->v->name) > STATE_DISABLED)
		return ST_OK;
	status = put_on_top(goal->v, opts);
	return status == ST_REFUSED || status == ST_FAILED ? ST_OK : status;
}

/*
 * Take every patch out of force, except the longest prefix of @goal that is in force in the right
 * order. Sets *@nr_matching to the length of that prefix.
 */
static int remove_mismatched(const struct layers *goal, size_t *nr_matching,
			     const struct change_options *opts)
{
	AUTO(strings_free) struct strings stack = {};
	int status = ST_OK;

	patches_in_force(&stack);
	for (size_t i = 0; i < stack.n && *nr_matching < goal->n; i++)
		*nr_matching += position_in(goal, stack.v[i]) == *nr_matching;
	for (size_t i = stack.n; i-- && !status;) {
		size_t place = position_in(goal, stack.v[i]);

		if (place == goal->n)
			status = retire_patch(stack.v[i], opts);
		else if (place >= *nr_matching)
			status = disable_patch(stack.v[i], opts);
	}
	return status;
}

/*
 * True if @goal is in force, from its last cumulative patch up. A patch may turn out to be
 * cumulative only as it loads, and then it has replaced those below it.
 */
static bool goal_is_in_force(const struct layers *goal)
{
	size_t first = goal->n ? goal->n - 1 : 0;

	while (first && patch_number(goal->v[first].name, "replace") != 1)
		first--;
	return layers_are_in_force(&(struct layers){ goal->v + first, goal->n - first });
}

int restore_stack(const struct layers *goal, const struct change_options *opts)
{
	AUTO(strings_free) struct strings before = {};
	struct change_options timeout_only = { .timeout_ms = opts->timeout_ms };
	size_t nr_matching = 0;
	int status;

	patches_in_force(&before);
	status = finish_transition(goal, &timeout_only) ?:
		 try_atomic_replace(goal, &timeout_only) ?:
		 remove_mismatched(goal, &nr_matching, &timeout_only);
	if (status)
		return status;
	for (size_t i = nr_matching; i < goal->n; i++)
		status = put_on_top(&goal->v[i], &timeout_only) ?: status;
	/*
	 * Unload last, because it can be slow. A module that cannot be removed is out of force
	 * anyway.
	 */
	for (size_t i = before.n; i--;)
		if (patch_state(before.v[i]) <= STATE_DISABLED &&
		    position_in(goal, before.v[i]) == goal->n)
			unload_patch(before.v[i], &timeout_only);
	if (!status && !goal_is_in_force(goal))
		return fail(ST_FAILED,
			    "other patches are in force than were asked for; see 'klpctl list'");
	return status;
}
