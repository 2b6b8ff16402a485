// SPDX-License-Identifier: GPL-2.0
/* Loading, enabling, disabling and unloading patches. */
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "change/await.h"
#include "change/change.h"
#include "change/module.h"
#include "change/refusal.h"
#include "loaded/origin.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "process/signals.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/kmsg.h"

int print_state(const char *name, bool already)
{
	say("%s is %s%s.", name, already ? "already " : "", state_names[patch_state(name)]);
	return ST_OK;
}

/*
 * Enable or disable a patch, and wait unless @opts says not to. A time-out rolls back only a
 * transition that this call started, not one that it reversed or found already running.
 */
static int run_transition(const char *name, bool enable, const struct change_options *opts)
{
	AUTO(close_at) int kmsg = kmsg_open();
	enum state state = patch_state(name);
	int err = 0;

	if (state != (enable ? STATE_ENABLING : STATE_DISABLING))
		err = patch_write(name, "enabled", enable);
	/* The write also fails if another process or the deadline has just made the same change. */
	if (err && (patch_number(name, "enabled") == 1) != enable)
		return report_refusal(kmsg, enable ? "enable" : "disable", name, err);
	if (opts->no_wait)
		return ST_OK;
	return await_transition(name, enable, opts->timeout_ms, !is_transitioning(state) && !err);
}

/*
 * Record that the patch is enabled as of now, as "confirm" measures its probation from that time.
 */
static void reset_enabled_time(const char *name)
{
	AUTO(origin_free) struct origin origin = {};

	origin_read(&origin, name);
	origin.since_ms = now_ms();
	if (origin.path)
		origin_write(&origin, name);
}

int enable_patch(const char *name, const struct change_options *opts)
{
	bool already = patch_state(name) == STATE_ENABLED;
	int status = already ? ST_OK : run_transition(name, true, opts);

	if (status)
		return status;
	if (!already)
		reset_enabled_time(name);
	/* If "keep" stayed set, "echo 0 >enabled; rmmod" would no longer remove the patch. */
	keep_clear_temporary(name);
	return print_state(name, already);
}

int disable_patch(const char *name, const struct change_options *opts)
{
	bool temporary;
	int status;

	if (patch_state(name) <= STATE_DISABLED)
		return print_state(name, true);
	temporary = keep_set_temporary(name);
	status = run_transition(name, false, opts);
	if (temporary && status && patch_number(name, "enabled") == 1)
		keep_clear_temporary(name);
	return status ?: print_state(name, false);
}

int retire_patch(const char *name, const struct change_options *opts)
{
	int status = patch_state(name) > STATE_DISABLED ? run_transition(name, false, opts) : ST_OK;

	if (!status && patch_number(name, "keep") == 1)
		patch_write(name, "keep", 0);
	return status;
}

int unload_patch(const char *name, const struct change_options *opts)
{
	int status;

	/* Never remove an ordinary module that happens to have this name. */
	if (!is_patch_module(name))
		return ST_OK;
	status = retire_patch(name, opts) ?: module_remove(name);
	if (!status)
		say("%s is unloaded.", name);
	return status;
}

int load_again(const struct image *patch, const char *parameters, const struct change_options *opts)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO_FREE char *loaded = loaded_build_id(patch->name);
	const char *name = patch->name;
	enum state state = patch_state(name);

	if (state <= STATE_RETIRED || (loaded && strcmp(loaded, patch->build_id ?: loaded)))
		return fail(ST_REFUSED,
			    "another build of %s is loaded: unload it first, or give this one a new name",
			    name);
	origin_read(&origin, name);
	if (*parameters && strcmp(parameters, origin.parameters ?: ""))
		note("warning: %s keeps the parameters that it was loaded with", name);
	if (state == STATE_ENABLED) {
		say("%s is already loaded and enabled.", name);
		return ST_OK;
	}
	say("%s is already loaded, and %s.", name, state_names[state]);
	return enable_patch(name, opts);
}

/*
 * Check that @patch was linked against the builds on this machine. This core checks each object as
 * it binds it, so a warning is enough. Stock checks no build ID, so there the load is refused.
 */
static int check_builds(const struct image *patch)
{
	AUTO_FREE char *loaded = find_build_mismatch(patch, false);
	AUTO_FREE char *any = loaded ? NULL : find_build_mismatch(patch, true);

	if (is_stock_kernel() && (loaded || any))
		return fail(ST_REFUSED, "cannot load %s: it is %s", patch->name, loaded ?: any);
	if (any)
		note("warning: %s will not apply to a module: it is %s", patch->name, any);
	return ST_OK;
}

int load_image(const struct image *patch, const char *parameters, const struct change_options *opts)
{
	const char *name = patch->name;
	bool exists = patch_state(name) > STATE_RETIRED;
	int status = exists ? ST_OK : check_builds(patch);

	if (!status && patch_state(name) == STATE_RETIRED)
		status = module_remove(name);
	if (!status && !exists)
		status = module_insert(patch, parameters, &exists);
	if (status || exists)
		return status ?: load_again(patch, parameters, opts);

	if (!opts->no_wait)
		status = await_transition(name, true, opts->timeout_ms, true);
	if (status == ST_ROLLED_BACK && !module_remove(name))
		say("%s is unloaded.", name);
	return status ?: print_state(name, false);
}
