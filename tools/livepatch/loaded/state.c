// SPDX-License-Identifier: GPL-2.0
/* Deriving a patch's state from its sysfs files and those of its module. */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/strings.h"
#include "base/text.h"
#include "base/unknown.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"
#include "running/tasks.h"

const char * const state_names[NR_STATES] = {
	[STATE_ABSENT] = "not-loaded",
	[STATE_RETIRED] = "retired",
	[STATE_DISABLED] = "disabled",
	[STATE_DISABLING] = "disabling",
	[STATE_ENABLING] = "enabling",
	[STATE_ENABLED] = "enabled",
};

bool is_patch_module(const char *name)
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
	/*
	 * Read this first. A patch whose init function is still running is not in force, but must
	 * not be taken for retired.
	 */
	bool settled = is_patch_module(name) && is_live(name);
	long enabled, transition;

	/*
	 * The two files cannot be read atomically and a reversal changes both, so retry after one.
	 */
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

char *patch_in_transition(void)
{
	AUTO(strings_free) struct strings names = {};

	file_list(LIVEPATCH_DIR, &names);
	for (size_t i = 0; i < names.n; i++)
		if (patch_number(names.v[i], "transition") == 1)
			return format("%s", names.v[i]);
	return NULL;
}

static int compare_stack_order(const void *a, const void *b)
{
	return patch_number(*(char * const *)a, "stack_order") -
	       patch_number(*(char * const *)b, "stack_order");
}

void patch_modules(struct strings *names)
{
	AUTO(strings_free) struct strings newest_first = {};
	AUTO_FREE char *modules = file_text("/proc/modules");

	for (char *rest = modules, *line; (line = strsep(&rest, "\n"));) {
		const char *name = strsep(&line, " ");

		/* A module's taint flags end its line, in parentheses. K means a livepatch. */
		if (line && strchr(strchrnul(line, '('), 'K'))
			strings_add(&newest_first, name);
	}
	for (size_t i = newest_first.n; i--;)
		strings_add(names, newest_first.v[i]);
}

/* Stock never enables a patch a second time, so its stack is in load order and needs no sorting. */
void patches_in_force(struct strings *names)
{
	AUTO(strings_free) struct strings modules = {};

	patch_modules(&modules);
	for (size_t i = 0; i < modules.n; i++)
		if (patch_number(modules.v[i], "enabled") == 1)
			strings_add(names, modules.v[i]);
	if (names->n && !is_stock_kernel())
		qsort(names->v, names->n, sizeof(*names->v), compare_stack_order);
}

void find_pending_tasks(enum state state, struct strings *pids)
{
	AUTO(strings_free) struct strings all = {};
	long old_state = state == STATE_DISABLING;

	list_tasks(&all);
	for (size_t i = 0; i < all.n; i++) {
		AUTO_FREE char *text = task_text(atol(all.v[i]), "patch_state");

		if (text && atol(text) == old_state)
			strings_add(pids, all.v[i]);
	}
}
