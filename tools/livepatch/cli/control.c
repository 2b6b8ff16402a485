// SPDX-License-Identifier: GPL-2.0
/* klpctl load, unload, enable and disable. Each succeeds if there is nothing to do. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modfile.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "cli/await.h"
#include "cli/control.h"
#include "cli/operand.h"
#include "elf/image.h"
#include "running/kernel.h"
#include "running/kmsg.h"
#include "running/module.h"
#include "running/nap.h"
#include "running/state.h"
#include "running/sysfs.h"
#include "store/store.h"

static int say_state(const char *name, bool already)
{
	say("%s is %s%s.", name, already ? "already " : "", state_names[patch_state(name)]);
	return ST_OK;
}

/*
 * Head for enabled or disabled. Only a transition that starts here is rolled
 * back: turning one round, or joining someone else's, is not.
 */
static int move(const char *name, bool enable, const struct args *args)
{
	AUTO(close_at) int kmsg = kmsg_open();
	enum state state = patch_state(name);
	int err = 0;

	if (state != (enable ? STATE_ENABLING : STATE_DISABLING))
		err = patch_write(name, "enabled", enable);
	/* Someone else, or a deadline, may have got there first. */
	if (err && (patch_number(name, "enabled") == 1) != enable)
		return report_refusal(kmsg, enable ? "enable" : "disable", name, err);
	if (args->no_wait)
		return ST_OK;
	return await_transition(name, enable, args->timeout_ms, !is_moving(state) && !err);
}

static int load_again(const struct image *patch, const char *parameters, const struct args *args)
{
	AUTO_FREE char *loaded = loaded_build_id(patch->name);
	const char *name = patch->name;
	enum state state = patch_state(name);

	if (state <= STATE_RETIRED || (loaded && strcmp(loaded, patch->build_id ?: loaded)))
		return fail(ST_REFUSED,
			    "another build of %s is loaded: unload it first, or give this one a new name",
			    name);
	if (*parameters)
		note("warning: %s keeps the parameters that it was loaded with", name);
	if (state == STATE_ENABLED) {
		say("%s is already loaded and enabled.", name);
		return ST_OK;
	}
	say("%s is already loaded, and %s.", name, state_names[state]);
	return move(name, true, args) ?: say_state(name, false);
}

int load_patch(const char *path, const char *parameters, const struct args *args)
{
	AUTO(image_close) struct image patch = {};
	int status = image_open(&patch, path, IMAGE_PATCH);
	const char *name = patch.name;
	bool exists;

	if (status)
		return status;
	catch_signals();
	exists = patch_state(name) > STATE_RETIRED;
	if (patch_state(name) == STATE_RETIRED)
		status = module_remove(name);
	if (!status && !exists)
		status = module_insert(&patch, parameters, &exists);
	if (status || exists)
		return status ?: load_again(&patch, parameters, args);

	if (!args->no_wait)
		status = await_transition(name, true, args->timeout_ms, true);
	if (status == ST_ROLLED_BACK && !module_remove(name))
		say("%s is unloaded.", name);
	return status ?: say_state(name, false);
}

/* Whatever came of it has been said. */
static int unless_interrupted(int status)
{
	return caught_signal() ? ST_SIGNAL + caught_signal() : status;
}

/* A file, or else the name of an installed patch. */
static char *find_file(const char *operand, const char *root)
{
	AUTO(store_close) struct store store = {};
	AUTO_FREE char *name = module_name_of(operand);
	AUTO_FREE char *nearby = module_beside(operand, name);
	const struct entry *entry = NULL;

	if (access(operand, F_OK) && !nearby && !strchr(operand, '/') &&
	    !store_open(&store, root, running_release(), STORE_READ))
		entry = store_find(&store, name);
	return format("%s", entry ? entry->path : operand);
}

int cmd_load(const struct args *args)
{
	AUTO(strings_free) struct strings words = {};
	AUTO_FREE char *parameters = NULL;
	AUTO_FREE char *path = NULL;
	int status = check_root("loading a patch");

	if (status)
		return status;
	for (int i = 1; i < args->argc; i++) {
		AUTO_FREE char *quoted = NULL;
		const char *word = args->argv[i], *value = strchr(word, '=');

		if (!value)
			return fail(ST_USAGE,
				    "load takes one file, and '%s' is not PARAMETER=VALUE",
				    word);
		if (strpbrk(value, " \t") && !strchr(value, '"'))
			quoted = format("%.*s=\"%s\"", (int)(value - word), word, value + 1);
		strings_add(&words, quoted ?: word);
	}
	parameters = strings_join(&words, " ");
	path = find_file(args->argv[0], args->root);
	return unless_interrupted(load_patch(path, parameters, args));
}

static int begin(const struct args *args, const char *action, char **name)
{
	catch_signals();
	return check_root(action) ?: patch_find(args->argv[0], name);
}

int cmd_enable(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin(args, "enabling a patch", &name);

	if (status)
		return status;
	if (patch_state(name) == STATE_ENABLED)
		return say_state(name, true);
	if (patch_state(name) == STATE_RETIRED)
		return fail(is_stock_kernel() ? ST_UNSUPPORTED : ST_REFUSED,
			    "%s is retired, as %s: use 'klpctl load' on its file", name,
			    is_stock_kernel() ? "this kernel lacks 'keep'" : "it was not kept");
	return unless_interrupted(move(name, true, args) ?: say_state(name, false));
}

int cmd_disable(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin(args, "disabling a patch", &name);
	bool set_keep;

	if (status)
		return status;
	if (patch_state(name) <= STATE_DISABLED)
		return say_state(name, true);
	/* So that it can be enabled again. */
	set_keep = !patch_number(name, "keep") && !patch_write(name, "keep", 1);
	status = move(name, false, args);
	if (set_keep && status && patch_number(name, "enabled") == 1)
		patch_write(name, "keep", 0);
	return unless_interrupted(status ?: say_state(name, false));
}

int cmd_unload(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin(args, "unloading a patch", &name);

	if (status)
		return status;
	if (patch_state(name) > STATE_DISABLED)
		status = move(name, false, args);
	if (!status && patch_number(name, "keep") == 1)
		patch_write(name, "keep", 0);
	status = status ?: module_remove(name);
	if (!status)
		say("%s is unloaded.", name);
	return unless_interrupted(status);
}
