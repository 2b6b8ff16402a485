// SPDX-License-Identifier: GPL-2.0
/* klpctl why: the blockers, grouped by cause, and what to do about each. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "running/blockers.h"

#define STACKS_SHOWN 3

static const struct reason {
	const char *name, *summary, *advice;
} reasons[] = {
	{ "in_function", "inside", "let the call return: finish, wake, restart or stop the task" },
	{ "running", "running, so that the stack cannot be checked",
	  "wait; a task switches when it sleeps or leaves the kernel" },
	{ "unreliable_stack", "with a stack that cannot be read reliably",
	  "wake the task, so that it moves on or leaves the kernel" },
	{ "exiting", "exiting", "wait for the exit; if it hangs, the stack shows where" },
	{ NULL, "yet to switch, for a reason that this kernel does not give",
	  "wait, or wake the task" },
};

static const struct reason *reason_of(const struct blocker *blocker)
{
	const struct reason *reason = reasons;

	while (reason->name && strcmp(reason->name, blocker->reason))
		reason++;
	return reason;
}

static size_t group_size(const struct blockers *blockers, size_t first)
{
	size_t end = first;

	while (end < blockers->n && !compare_causes(&blockers->v[first], &blockers->v[end]))
		end++;
	return end - first;
}

static void print_stacks(const struct blocker *group, size_t n)
{
	AUTO(strings_free) struct strings shown = {};

	for (size_t i = 0; i < n && shown.n < STACKS_SHOWN; i++) {
		AUTO_FREE char *stack = strings_join(&group[i].stack, "\n");

		if (!*stack || strings_have(&shown, stack))
			continue;
		strings_add(&shown, stack);
		say("  Stack of %ld:", group[i].pid);
		for (size_t j = 0; j < group[i].stack.n; j++)
			say("    %s", group[i].stack.v[j]);
	}
}

static void print_group(const struct blocker *group, size_t n)
{
	AUTO_FREE char *where = NULL;
	const struct reason *reason = reason_of(group);
	struct table table;

	if (group->function)
		where = format("%s %s [%s]", reason == reasons ? "" : ", at", group->function,
			       group->object ?: "?");
	putchar('\n');
	say("%zu task%s %s%s:", n, n == 1 ? "" : "s", reason->summary, where ?: "");
	table_begin(&table, "  ", "PID TASK WAITED");
	for (size_t i = 0; i < n; i++) {
		table_number(&table, group[i].pid);
		table_text(&table, group[i].comm);
		table_time(&table, group[i].waited_ms);
	}
	table_end(&table);
	print_stacks(group, n);
	say("  Next: %s.", reason->advice);
}

void print_blockers(const struct blockers *blockers, const char *name)
{
	for (size_t i = 0, n; i < blockers->n; i += n) {
		n = group_size(blockers, i);
		print_group(&blockers->v[i], n);
	}
	if (blockers->omitted)
		printf("\nThe kernel left out %ld more.\n", blockers->omitted);
	if (!blockers->n)
		say("No task was seen to block %s.", name);
}

/* For one retired patch or, with NULL, for all. */
void print_pins(const char *name)
{
	AUTO(blockers_free) struct blockers pins = {};

	pins_read(&pins);
	for (const struct blocker *pin = pins.v; pin < pins.v + pins.n; pin++) {
		AUTO_FREE char *comm = escape(pin->comm);

		if (pin->patch && (!name || !strcmp(name, pin->patch)))
			say("%s stays loaded while forced task %ld (%s) may be in its code.",
			    pin->patch, pin->pid, comm);
	}
}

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
		json_text("advice", reason_of(&blockers->v[i])->advice);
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
