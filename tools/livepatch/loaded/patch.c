// SPDX-License-Identifier: GPL-2.0
/* Reading a patch's attributes, objects and functions from sysfs. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "elf/note.h"
#include "loaded/patch.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"

long patch_pending(const char *name, enum state state)
{
	AUTO(strings_free) struct strings tasks = {};

	if (!is_transitioning(state))
		return 0;
	if (!is_stock_kernel())
		return patch_number(name, "pending");
	if (geteuid())
		return UNKNOWN;
	find_pending_tasks(state, &tasks);
	return tasks.n;
}

static char *module_text(const char *name, const char *file)
{
	AUTO_FREE char *path = format("/sys/module/%s/%s", name, file);

	return file_text(path);
}

static void read_notes(struct patch *patch)
{
	AUTO_FREE char *path = format("/sys/module/%s/notes/" NOTE_SECTION, patch->name);
	AUTO(close_at) int fd = open(path, O_RDONLY | O_CLOEXEC);
	AUTO(blob_free) struct blob note = {};
	char page[4096];

	for (ssize_t n; fd >= 0 && (n = read(fd, page, sizeof(page))) > 0;)
		blob_add(&note, page, n);
	if (!note_parse(note.data, note.size, &patch->about, &patch->linked))
		patch->about.version = module_text(patch->name, "version");
	patch->build_id = loaded_build_id(patch->name);
}

/*
 * Return a number that orders the patches on the stack. Stock has no "stack_order", but there a
 * patch goes on top when its directory is created and never moves, and sysfs numbers its inodes in
 * order of creation.
 */
static unsigned long read_rank(const struct patch *patch)
{
	AUTO_FREE char *dir = format(LIVEPATCH_DIR "/%s", patch->name);
	struct stat st;

	if (patch->stack_order != UNKNOWN)
		return patch->stack_order;
	return stat(dir, &st) ? 0 : st.st_ino;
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
		AUTO_FREE char *initstate = NULL;
		struct object *object;

		if (file_list(path, &entries))
			continue;
		object = APPEND(patch->objects, patch->nobjects);
		object->name = format("%s", names.v[i]);
		initstate = module_text(names.v[i], "initstate");
		object->live = initstate && !strcmp(initstate, "live");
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
		.transition_ms = is_transitioning(state) ? patch_number(name, "transition_ms") : 0,
		.outcome = patch_text(name, "outcome"),
		.faults = patch_number(name, "faults"),
	};
	if (patch->faults > 0)
		patch->last_fault = patch_text(name, "last_fault");
	patch->rank = read_rank(patch);
	if (is_patch_module(name))
		read_notes(patch);
	read_objects(patch);
}

void patch_free(struct patch *patch)
{
	for (size_t i = 0; i < patch->nobjects; i++) {
		free(patch->objects[i].name);
		strings_free(&patch->objects[i].funcs);
		free(patch->objects[i].effect_reason);
		strings_free(&patch->objects[i].overridden_by);
		free(patch->objects[i].addrs);
	}
	free(patch->objects);
	about_free(&patch->about);
	strings_free(&patch->linked);
	free(patch->build_id);
	free(patch->effect_reason);
	free(patch->last_fault);
	free(patch->outcome);
	free(patch->name);
}
