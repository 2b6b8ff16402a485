// SPDX-License-Identifier: GPL-2.0
/* Gathering a patch's record from sysfs. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "running/kernel.h"
#include "running/patch.h"
#include "running/sysfs.h"
#include "running/tasks.h"

long patch_pending(const char *name, enum state state)
{
	AUTO(strings_free) struct strings tasks = {};

	if (!is_moving(state))
		return 0;
	if (!is_stock_kernel())
		return patch_number(name, "pending");
	if (geteuid())
		return UNKNOWN;
	find_pending_tasks(state, &tasks);
	return tasks.n;
}

static void read_objects(struct patch *patch)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *dir = format(LIVEPATCH_DIR "/%s", patch->name);

	patch->nfuncs = file_list(dir, &names) ? UNKNOWN : 0;
	for (size_t i = 0; i < names.n; i++) {
		AUTO(strings_free) struct strings entries = {};
		AUTO_FREE char *path = format("%s/%s", dir, names.v[i]);
		AUTO_FREE char *patched = format("%s/patched", names.v[i]);
		struct object *object;

		if (file_list(path, &entries))
			continue;
		object = APPEND(patch->objects, patch->nobjects);
		object->name = format("%s", names.v[i]);
		object->patched = patch_number(patch->name, patched);
		for (size_t j = 0; j < entries.n; j++)
			if (strchr(entries.v[j], ','))
				strings_add(&object->funcs, entries.v[j]);
		patch->nfuncs += object->funcs.n;
	}
}

void patch_read(struct patch *patch, const char *name)
{
	enum state state = patch_state(name);

	*patch = (struct patch){
		.name = format("%s", name),
		.state = state,
		.installed = UNKNOWN,
		.replace = patch_number(name, "replace"),
		.stack_order = patch_number(name, "stack_order"),
		.keep = patch_number(name, "keep"),
		.deadline_ms = patch_number(name, "deadline_ms"),
		.pending = patch_pending(name, state),
		.transition_ms = is_moving(state) ? patch_number(name, "transition_ms") : 0,
		.outcome = patch_text(name, "outcome"),
	};
	read_objects(patch);
}

void patch_free(struct patch *patch)
{
	for (size_t i = 0; i < patch->nobjects; i++) {
		free(patch->objects[i].name);
		strings_free(&patch->objects[i].funcs);
	}
	free(patch->objects);
	free(patch->outcome);
	free(patch->name);
}
