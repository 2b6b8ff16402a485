// SPDX-License-Identifier: GPL-2.0
/* klpctl load, enable, disable and unload, as goals. */
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "change/change.h"
#include "engine/executor.h"
#include "engine/files.h"
#include "engine/single.h"
#include "running/kernel.h"

void goal_of_load(struct goal *goal, const struct image *patch, const char *parameters)
{
	layers_add_image(&goal->in, patch, parameters);
	goal->in_first = true;
}

int reach_loaded(const struct image *patch, const char *parameters,
		 const struct change_options *opts)
{
	AUTO(goal_free) struct goal goal = {};

	if (patch_state(patch->name) == STATE_ENABLED)
		return load_again(patch, parameters, opts);
	goal_of_load(&goal, patch, parameters);
	return execute(&goal, opts);
}

int reach_enabled(const char *name, const struct change_options *opts)
{
	AUTO(goal_free) struct goal goal = { .in_first = true };
	AUTO_FREE char *id = loaded_build_id(name);

	if (patch_state(name) == STATE_ENABLED)
		return enable_patch(name, opts);
	layers_add(&goal.in, &(struct layer){ (char *)name, id });
	return execute(&goal, opts);
}

int reach_out_of_force(const char *name, enum state state, const struct change_options *opts)
{
	AUTO(goal_free) struct goal goal = {};

	if (state == STATE_DISABLED && patch_state(name) <= state)
		return print_state(name, true);
	goal_take_out(&goal, name, state);
	return execute(&goal, opts);
}

int reach_all_unloaded(const struct change_options *opts)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(goal_free) struct goal goal = {};

	patch_modules(&modules);
	if (!modules.n)
		say("No patch is loaded.");
	for (size_t i = 0; i < modules.n; i++)
		goal_take_out(&goal, modules.v[i], STATE_ABSENT);
	return execute(&goal, opts);
}
