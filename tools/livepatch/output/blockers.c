// SPDX-License-Identifier: GPL-2.0
/* Printing blockers, grouped by cause, with advice for each cause. */
#include <stdio.h>
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/strings.h"
#include "base/text.h"
#include "output/blockers.h"
#include "output/table.h"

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
	/* reason_of() falls back on this entry for any other reason. */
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

const char *advice_for(const struct blocker *blocker)
{
	return reason_of(blocker)->advice;
}

size_t blocker_group_size(const struct blockers *blockers, size_t first)
{
	size_t end = first;

	while (end < blockers->n && !compare_causes(&blockers->v[first], &blockers->v[end]))
		end++;
	return end - first;
}

void print_new_stack(struct strings *shown, long pid, const struct strings *stack)
{
	AUTO_FREE char *text = shown->n < STACKS_SHOWN ? strings_join(stack, "\n") : NULL;

	if (!text || !*text || strings_have(shown, text))
		return;
	strings_add(shown, text);
	say("  Stack of %ld:", pid);
	for (size_t i = 0; i < stack->n; i++)
		say("    %s", stack->v[i]);
}

static void print_group(const struct blocker *group, size_t n)
{
	AUTO(strings_free) struct strings shown = {};
	AUTO_FREE char *where = NULL;
	const struct reason *reason = reason_of(group);
	struct table table;

	/* The first reason's summary, "inside", needs no ", at" before the function's name. */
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
	for (size_t i = 0; i < n; i++)
		print_new_stack(&shown, group[i].pid, &group[i].stack);
	say("  Next: %s.", reason->advice);
}

void print_blockers(const struct blockers *blockers, const char *name)
{
	for (size_t i = 0, n; i < blockers->n; i += n) {
		n = blocker_group_size(blockers, i);
		print_group(&blockers->v[i], n);
	}
	if (blockers->omitted)
		printf("\nThe kernel left out %ld more.\n", blockers->omitted);
	if (!blockers->n)
		say("No task was seen to block %s.", name);
}
