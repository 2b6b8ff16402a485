// SPDX-License-Identifier: GPL-2.0
/* Read and write the files in sysfs. Any of them may go, or be unknown to this kernel. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "elf/image.h"
#include "running/blockers.h"
#include "store/store.h"

const char * const state_names[NR_STATES] = {
	[STATE_ABSENT] = "not-loaded",
	[STATE_RETIRED] = "retired",
	[STATE_DISABLED] = "disabled",
	[STATE_DISABLING] = "disabling",
	[STATE_ENABLING] = "enabling",
	[STATE_ENABLED] = "enabled",
};

int check_kernel(void)
{
	if (access(LIVEPATCH_DIR, F_OK))
		return fail(ST_UNSUPPORTED, "this kernel cannot be patched live: there is no %s",
			    LIVEPATCH_DIR);
	return ST_OK;
}

int check_root(const char *action)
{
	return check_kernel() ?: geteuid() ? fail(ST_NEEDS_ROOT, "%s needs root", action) : ST_OK;
}

bool is_stock_kernel(void)
{
	return access(PARAMETERS_DIR "/deadline_ms", F_OK);
}

const char *running_release(void)
{
	static struct utsname names;

	uname(&names);
	return names.release;
}

/* Of the running vmlinux or of a loaded module; NULL if it cannot be had. */
char *loaded_build_id(const char *object)
{
	AUTO_FREE char *path = format("/sys/module/%s/notes/.note.gnu.build-id", object);
	int fd = open(strcmp(object, VMLINUX) ? path : "/sys/kernel/notes", O_RDONLY | O_CLOEXEC);
	char notes[4096];
	ssize_t size = read(fd, notes, sizeof(notes));

	close_at(&fd);
	return size > 0 ? build_id_in_notes(notes, size) : NULL;
}

char *patch_text(const char *name, const char *file)
{
	AUTO_FREE char *path = format(LIVEPATCH_DIR "/%s/%s", name, file);

	return file_text(path);
}

long patch_number(const char *name, const char *file)
{
	AUTO_FREE char *text = patch_text(name, file);

	return text ? strtol(text, NULL, 10) : UNKNOWN;
}

int patch_open(const char *name, const char *file, int flags)
{
	AUTO_FREE char *path = format(LIVEPATCH_DIR "/%s/%s", name, file);

	return open(path, flags | O_CLOEXEC);
}

/* Returns an errno. */
int patch_write(const char *name, const char *file, long value)
{
	AUTO(close_at) int fd = patch_open(name, file, O_WRONLY);
	char text[24];

	return fd < 0 ? errno : write_all(fd, text, sprintf(text, "%ld", value));
}

static bool is_patch_module(const char *name)
{
	AUTO_FREE char *path = format("/sys/module/%s/taint", name);
	AUTO_FREE char *taint = file_text(path);

	return taint && strchr(taint, 'K');
}

static bool is_live(const char *name)
{
	AUTO_FREE char *path = format("/sys/module/%s/initstate", name);
	AUTO_FREE char *state = file_text(path);

	return state && !strcmp(state, "live");
}

enum state patch_state(const char *name)
{
	/* First: while its init function runs, a patch is not yet in force, but not retired. */
	bool settled = is_patch_module(name) && is_live(name);
	long enabled, transition;

	/* The two files cannot be read at once, and a reversal changes both. */
	do {
		enabled = patch_number(name, "enabled");
		transition = patch_number(name, "transition");
	} while (enabled != patch_number(name, "enabled"));

	if (enabled != UNKNOWN && transition == 1)
		return enabled ? STATE_ENABLING : STATE_DISABLING;
	if (enabled == 1 && !transition)
		return STATE_ENABLED;
	if (patch_number(name, "keep") == 1)
		return STATE_DISABLED;
	return settled ? STATE_RETIRED : STATE_ABSENT;
}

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

/* There is one at most. */
char *patch_in_transition(void)
{
	AUTO(strings_free) struct strings names = {};

	file_list(LIVEPATCH_DIR, &names);
	for (size_t i = 0; i < names.n; i++)
		if (patch_number(names.v[i], "transition") == 1)
			return format("%s", names.v[i]);
	return NULL;
}

/* The module that @operand means: a name in any spelling, or a file, whatever that is called. */
int patch_name(const char *operand, char **name)
{
	AUTO(image_close) struct image image = {};
	struct stat st;
	int status;

	if (strpbrk(operand, "/.") && !stat(operand, &st) && S_ISREG(st.st_mode)) {
		status = image_open(&image, operand, IMAGE_PATCH);
		*name = status ? NULL : format("%s", image.name);
		return status;
	}
	*name = module_name_of(operand);
	if (!is_module_name(*name))
		return fail(ST_NO_PATCH, "'%s' is neither a file nor the name of a patch", operand);
	return ST_OK;
}

/* The same, for a patch that must be loaded. */
int patch_find(const char *operand, char **name)
{
	int status = patch_name(operand, name);

	if (!status && patch_state(*name) == STATE_ABSENT)
		return fail(ST_NO_PATCH, "no patch called %s is loaded", *name);
	return status;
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

/* The stack from the bottom up, and then the rest. */
static int compare_patches(const void *a, const void *b)
{
	const struct patch *x = a, *y = b;

	if (x->stack_order > 0 && y->stack_order > 0 && x->stack_order != y->stack_order)
		return x->stack_order - y->stack_order;
	return (y->stack_order > 0) - (x->stack_order > 0) ?: (int)y->state - (int)x->state ?:
	       strverscmp(x->name, y->name);
}

/* All that are loaded, and all that are installed for this release under @root. */
int patches_read(struct patches *patches, const char *root)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(strings_free) struct strings installed = {};
	AUTO(store_close) struct store store = {};
	int status = check_kernel();
	bool have_store;

	if (status)
		return status;
	/* A store that cannot be read must not hide what is running. */
	have_store = !store_open(&store, root, running_release(), STORE_READ);
	for (size_t i = 0; i < store.n; i++)
		strings_add(&installed, store.entries[i].name);
	file_list("/sys/module", &modules);
	for (size_t i = 0; i < installed.n; i++)
		if (!strings_have(&modules, installed.v[i]))
			strings_add(&modules, installed.v[i]);
	for (size_t i = 0; i < modules.n; i++) {
		bool is_installed = strings_have(&installed, modules.v[i]);
		struct patch *patch;

		if (!is_installed && !is_patch_module(modules.v[i]))
			continue;
		patch = APPEND(patches->v, patches->n);
		patch_read(patch, modules.v[i]);
		patch->installed = have_store ? is_installed : UNKNOWN;
	}
	if (patches->n)
		qsort(patches->v, patches->n, sizeof(*patches->v), compare_patches);
	return ST_OK;
}

void patches_free(struct patches *patches)
{
	while (patches->n)
		patch_free(&patches->v[--patches->n]);
	free(patches->v);
}
