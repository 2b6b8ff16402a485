// SPDX-License-Identifier: GPL-2.0
/* klpctl why: what holds a transition up, and the ways out. */
#include <stdio.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/causes.h"
#include "cli/json.h"
#include "cli/operand.h"
#include "cli/why.h"
#include "running/blockers.h"
#include "running/kernel.h"
#include "running/patch.h"
#include "running/pins.h"
#include "running/state.h"

static void print_text(const struct patch *patch, const struct blockers *blockers)
{
	AUTO_FREE char *age = NULL;
	AUTO_FREE char *left = NULL;
	const char *name = patch->name;

	if (patch->transition_ms != UNKNOWN)
		age = format(", for %.1fs now", patch->transition_ms / 1000.0);
	if (patch->pending != UNKNOWN)
		left = format("; tasks yet to switch: %ld", patch->pending);
	say("%s is %s%s%s.", name, state_names[patch->state], age ?: "", left ?: "");
	if (geteuid())
		return;
	print_blockers(blockers, name);
	puts("\nOr:");
	if (!is_stock_kernel())
		say("  klpctl signal %s   wakes these tasks", name);
	say("  klpctl %-7s %s  turns back", patch->state == STATE_ENABLING ? "disable" : "enable",
	    name);
	say("  klpctl force %s    switches them unchecked, as a last resort", name);
}

static void json_task(const struct blocker *blocker)
{
	json_open(NULL, '{');
	if (blocker->patch)
		json_text("patch", blocker->patch);
	json_number("pid", blocker->pid);
	json_text("comm", blocker->comm);
	json_number("waited_ms", blocker->waited_ms);
	json_strings("stack", &blocker->stack);
	json_close('}');
}

static void json_groups(const struct blockers *blockers)
{
	AUTO(blockers_free) struct blockers pins = {};

	json_open("groups", '[');
	for (size_t i = 0, n; i < blockers->n; i += n) {
		n = group_size(blockers, i);
		json_open(NULL, '{');
		json_text("reason", blockers->v[i].reason);
		json_text("function", blockers->v[i].function);
		json_text("object", blockers->v[i].object);
		json_text("advice", advice_for(&blockers->v[i]));
		json_open("tasks", '[');
		for (size_t j = i; j < i + n; j++)
			json_task(&blockers->v[j]);
		json_close(']');
		json_close('}');
	}
	json_close(']');
	json_number("omitted", blockers->omitted);
	pins_read(&pins);
	json_open("pinned", '[');
	for (size_t i = 0; i < pins.n; i++)
		json_task(&pins.v[i]);
	json_close(']');
}

static void print_json(const struct patch *patch, const struct blockers *blockers)
{
	json_open(NULL, '{');
	json_text("patch", patch->name);
	json_text("state", patch->name ? state_names[patch->state] : NULL);
	json_number("pending", patch->pending);
	json_number("transition_ms", patch->transition_ms);
	if (geteuid()) {
		json_text("groups", NULL);
		json_text("omitted", NULL);
		json_text("pinned", NULL);
	} else {
		json_groups(blockers);
	}
	json_close('}');
}

int cmd_why(const struct args *args)
{
	AUTO(blockers_free) struct blockers blockers = {};
	AUTO(patch_free) struct patch patch = {};
	AUTO_FREE char *name = NULL;
	int status = check_kernel() ?: args->argc ? patch_find(args->argv[0], &name) : ST_OK;

	if (status)
		return status;
	name = name ?: patch_in_transition();
	if (name)
		patch_read(&patch, name);
	if (is_moving(patch.state) && !geteuid())
		blockers_read(&blockers, name);

	if (args->json) {
		print_json(&patch, &blockers);
	} else if (is_moving(patch.state)) {
		print_text(&patch, &blockers);
	} else {
		if (name)
			say("%s is %s, and not in transition.", name, state_names[patch.state]);
		else
			say("No patch is in transition.");
		print_pins(name);
	}
	if (!is_moving(patch.state))
		return ST_OK;
	if (is_stock_kernel() && !geteuid())
		note("this kernel lacks a list of blockers; /proc hides idle and exiting tasks");
	return check_root("listing the blockers and their stacks");
}
