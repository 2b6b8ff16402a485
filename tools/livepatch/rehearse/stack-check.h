/* SPDX-License-Identifier: GPL-2.0 */
/*
  * The code that a transition would leave behind, and whether a stack in /proc is in it. This
  * follows the core's judge, but has only names and sizes to go by, so it may have to say "maybe".
  */
#ifndef KLPCTL_REHEARSE_STACK_CHECK_H
#define KLPCTL_REHEARSE_STACK_CHECK_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "running/symbols.h"

/* The marks on symbols. */
enum {
	SYM_TARGET	= 1,	/* the new patch replaces it */
	SYM_TRACEABLE	= 2,	/* and ftrace can hook it */
	SYM_PATCHED	= 4,	/* a loaded patch replaces it */
	SYM_UNSAFE	= 8,	/* tasks run it now, and would not afterwards */
	SYM_STAYS	= 16,	/* a replacement that stays in force */
};

/* A loaded patch that would lose some of its functions, or all. */
struct overridden_patch {
	const char *name;
	bool replacements_known;		/* each of its replacements has its mark */
	bool keeps_some;
	bool helpers_count;	/* it may have made tail calls, and the core minds that */
};

struct unsafe_code {
	const struct ksyms *ksyms;
	struct overridden_patch *patches;
	size_t npatches;
	size_t nchanged;	/* how many functions would run other code */
	size_t nmarked;		/* how many of those run a marked patch's now */
	bool stock, entry_switch;
};

/* From least to most: the worst frame decides. */
enum stack_result {
	STACK_SAFE,
	STACK_TOO_DEEP,	/* /proc shows only the top of the stack */
	STACK_MAYBE_INSIDE,
	STACK_UNRELIABLE,
	STACK_IN_COLD_PART,	/* only on stock, which overlooks that */
	STACK_INSIDE,
};

/* Add the frames in the @text of /proc/PID/stack, innermost first. */
void stack_parse(struct strings *stack, char *text);
/* Judge a stack that has frames. Unless it is clear, @blamed is the frame's index. */
enum stack_result check_task_stack(const struct unsafe_code *unsafe, const struct strings *stack,
				   size_t *blamed);
/* Whether the core might switch a task as it enters a function that changes. */
bool may_switch_at_entry(const struct unsafe_code *unsafe);

#endif
