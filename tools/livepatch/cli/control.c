// SPDX-License-Identifier: GPL-2.0
/* klpctl load, unload, enable and disable. Each succeeds if there is nothing to do. */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modfile.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "boot/plan.h"
#include "change/module.h"
#include "cli/control.h"
#include "cli/operand.h"
#include "elf/image.h"
#include "engine/pending.h"
#include "engine/probation.h"
#include "engine/single.h"
#include "health/problems.h"
#include "history/recorder.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "running/kernel.h"
#include "store/store.h"

/*
 * Open the operand of "load": a file, or else the name of an installed patch. An installed patch
 * gets its stored parameters, unless others are given.
 */
static int open_operand(const struct args *args, struct image *patch, char **parameters)
{
	const char *operand = args->argv[0];
	AUTO(store_close) struct store store = {};
	AUTO_FREE char *name = module_name_of(operand);
	AUTO_FREE char *nearby = module_beside(operand, name);
	const struct entry *entry = NULL;
	int status;

	if (access(operand, F_OK) && !nearby && !strchr(operand, '/') &&
	    !store_open(&store, args->root, running_release(), STORE_READ))
		entry = store_find(&store, name);
	if (entry && args->argc == 1) {
		*parameters = format("%s", entry->parameters);
		return image_open(patch, entry->path, IMAGE_PATCH);
	}
	status = join_parameters(args, parameters);
	return status ?: image_open(patch, entry ? entry->path : operand, IMAGE_PATCH) ?:
	       check_parameters(patch, *parameters);
}

/*
 * After a successful change, drop any unfinished probation and print warnings. Returns the exit
 * status.
 */
static int finish_change(const struct args *args, int status)
{
	if (!status)
		pending_abandon();
	if (!status && !args->change.no_wait) {
		warn_of_overridden_patches();
		warn_if_boot_differs(args->root);
	}
	return history_end(status_or_signal(status));
}

int cmd_load(const struct args *args)
{
	AUTO(image_close) struct image patch = {};
	AUTO_FREE char *parameters = NULL;
	int status = check_root("loading a patch") ?: open_operand(args, &patch, &parameters);

	if (status)
		return status;
	catch_signals();
	history_begin(args->root, "load", patch.name, true);
	if (!args->change.probation_ms)
		return finish_change(args, reach_loaded(&patch, parameters, &args->change));
	status = load_on_probation(args->root, &patch, parameters, &args->change);
	/*
	 * This status tells whether the load was undone, so it is not replaced by that of a signal.
	 */
	if (!status)
		warn_of_overridden_patches();
	if (!status || status == ST_FAULTED)
		warn_if_boot_differs(args->root);
	return history_end(status);
}

/* Catch signals, check for root, and find the loaded patch that the operand names. */
static int begin_change(const struct args *args, const char *action, char **name)
{
	catch_signals();
	return check_root(action) ?: args->all ? ST_OK : patch_find(args->argv[0], name);
}

int cmd_enable(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin_change(args, "enabling a patch", &name);

	if (status)
		return status;
	if (patch_state(name) == STATE_RETIRED)
		return fail(is_stock_kernel() ? ST_UNSUPPORTED : ST_REFUSED,
			    "%s is retired, as %s: use 'klpctl load' on its file", name,
			    is_stock_kernel() ? "this kernel lacks 'keep'" : "it was not kept");
	history_begin(args->root, "enable", name, true);
	return finish_change(args, reach_enabled(name, &args->change));
}

int cmd_disable(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin_change(args, "disabling a patch", &name);

	if (status)
		return status;
	history_begin(args->root, "disable", name, true);
	return finish_change(args, reach_out_of_force(name, STATE_DISABLED, &args->change));
}

int cmd_unload(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = begin_change(args, "unloading a patch", &name);

	if (status)
		return status;
	history_begin(args->root, "unload", name, true);
	return finish_change(args, args->all ? reach_all_unloaded(&args->change) :
				   reach_out_of_force(name, STATE_ABSENT, &args->change));
}
