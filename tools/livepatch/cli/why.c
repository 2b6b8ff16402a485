// SPDX-License-Identifier: GPL-2.0
/* klpctl why: show what blocks a transition, and what the operator can do about it. */
#include <stdio.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/operand.h"
#include "cli/why.h"
#include "loaded/blockers.h"
#include "loaded/faults.h"
#include "loaded/patch.h"
#include "loaded/pins.h"
#include "loaded/state.h"
#include "output/blockers.h"
#include "output/json.h"
#include "running/kernel.h"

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
	say("  klpctl %-7s %s  reverses the transition",
	    patch->state == STATE_ENABLING ? "disable" : "enable", name);
	say("  klpctl force %s    switches them unchecked, as a last resort", name);
}

static void add_tasks(json_t *array, const struct blocker *tasks, size_t n)
{
	for (size_t i = 0; i < n; i++) {
		json_t *item = add_object(array, NULL);

		if (tasks[i].patch)
			add_text(item, "patch", tasks[i].patch);
		add_number(item, "pid", tasks[i].pid);
		add_text(item, "comm", tasks[i].comm);
		add_number(item, "waited_ms", tasks[i].waited_ms);
		add_strings(item, "stack", &tasks[i].stack);
	}
}

static void add_groups(json_t *array, const struct blockers *blockers)
{
	for (size_t i = 0, n; i < blockers->n; i += n) {
		const struct blocker *group = &blockers->v[i];
		json_t *item = add_object(array, NULL);

		n = blocker_group_size(blockers, i);
		add_text(item, "reason", group->reason);
		add_text(item, "function", group->function);
		add_text(item, "object", group->object);
		add_text(item, "advice", advice_for(group));
		add_tasks(add_array(item, "tasks"), group, n);
	}
}

static void print_json(const struct patch *patch, const struct blockers *blockers)
{
	AUTO(blockers_free) struct blockers pins = {};
	json_t *top = document_begin();

	add_text(top, "patch", patch->name);
	add_text(top, "state", patch->name ? state_names[patch->state] : NULL);
	add_number(top, "pending", patch->pending);
	add_number(top, "transition_ms", patch->transition_ms);
	if (geteuid()) {
		add_null(top, "groups");
		add_null(top, "omitted");
		add_null(top, "pinned");
	} else {
		pins_read(&pins);
		add_groups(add_array(top, "groups"), blockers);
		add_number(top, "omitted", blockers->omitted);
		add_tasks(add_array(top, "pinned"), pins.v, pins.n);
	}
	document_end(top);
}

int cmd_why(const struct args *args)
{
	AUTO(blockers_free) struct blockers blockers = {};
	AUTO(patch_free) struct patch patch = {};
	AUTO_FREE char *name = NULL;
	int status = check_kernel() ?: args->argc ? patch_find(args->argv[0], &name) : ST_OK;

	if (status)
		return status;
	if (core_is_locked_up())
		return fail(ST_FAILED, LOCKED_UP ": only a reboot helps");
	name = name ?: patch_in_transition();
	if (name)
		patch_read(&patch, name);
	if (is_transitioning(patch.state) && !geteuid())
		blockers_read(&blockers, name);

	if (args->json) {
		print_json(&patch, &blockers);
	} else if (is_transitioning(patch.state)) {
		print_text(&patch, &blockers);
	} else {
		if (name)
			say("%s is %s, and not in transition.", name, state_names[patch.state]);
		else
			say("No patch is in transition.");
		print_pins(name);
	}
	if (!is_transitioning(patch.state))
		return ST_OK;
	if (is_stock_kernel() && !geteuid())
		note("this kernel lacks a list of blockers; /proc hides idle and exiting tasks");
	return check_root("listing the blockers and their stacks");
}
