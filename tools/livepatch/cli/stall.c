// SPDX-License-Identifier: GPL-2.0
/* klpctl signal and force: the two ways to finish a stalled transition. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "change/stall.h"
#include "cli/operand.h"
#include "cli/stall.h"
#include "history/recorder.h"
#include "loaded/blockers.h"
#include "loaded/state.h"
#include "output/blockers.h"
#include "running/kernel.h"

static int find_stalled(const struct args *args, const char *action, char **name)
{
	int status = check_root(action) ?: args->argc ? patch_find(args->argv[0], name) : ST_OK;

	if (status)
		return status;
	*name = *name ?: patch_in_transition();
	if (!*name)
		return fail(ST_NO_PATCH, "no patch is in transition");
	if (!is_transitioning(patch_state(*name)))
		return fail(ST_NO_PATCH, "%s is not in transition", *name);
	return ST_OK;
}

int cmd_signal(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = find_stalled(args, "signalling tasks", &name);

	status = status ?: signal_blockers(name);
	if (!status)
		say("The tasks that block %s were woken.", name);
	return status;
}

static int ask_before_force(const char *name, enum state state)
{
	AUTO(blockers_free) struct blockers blockers = {};
	char answer[16];

	blockers_read(&blockers, name);
	say("%s is %s.", name, state_names[state]);
	print_blockers(&blockers, name);
	puts("\nForcing switches these tasks without a check. A task may then run old and new\n"
	     "code together, which can corrupt data or crash the kernel.");
	puts(is_stock_kernel() ? "A patch that is forced out stays loaded until a reboot." :
	     "A patch that is forced out stays loaded while such a task may be in its code.");
	if (!isatty(STDIN_FILENO))
		return fail(ST_DECLINED, "not forced: there is no terminal to ask on; give --yes");
	fflush(stdout);
	fputs("Type 'yes' to force: ", stderr);
	if (!fgets(answer, sizeof(answer), stdin) || strcasecmp(answer, "yes\n"))
		return fail(ST_DECLINED, "not forced");
	if (patch_state(name) != state)
		return fail(ST_DECLINED, "not forced: %s is %s by now", name,
			    state_names[patch_state(name)]);
	return ST_OK;
}

int cmd_force(const struct args *args)
{
	AUTO_FREE char *name = NULL;
	int status = find_stalled(args, "forcing a transition", &name);
	enum state state;

	if (status)
		return status;
	state = patch_state(name);
	status = args->yes ? ST_OK : ask_before_force(name, state);
	if (status)
		return status;
	history_begin(NULL, "force", name, true);
	status = history_end(force_transition(name, state));
	if (!status)
		say("%s is %s, by force.", name, state_names[patch_state(name)]);
	return status;
}
