/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The code in which a task could not switch, and whether a stack from /proc is in it. This follows
 * the core's stack check, but has only symbol names and sizes to go by, so the answer may be
 * "maybe".
 */
#ifndef KLPCTL_REHEARSE_STACK_CHECK_H
#define KLPCTL_REHEARSE_STACK_CHECK_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "running/symbols.h"

/* The values of ksym.flags. */
enum {
	SYM_TARGET	= 1,	/* the new patch replaces it */
	SYM_TRACEABLE	= 2,	/* a target that ftrace can hook */
	SYM_PATCHED	= 4,	/* a loaded patch replaces it */
	SYM_UNSAFE	= 8,	/* tasks run it now, and would not after the transition */
	SYM_STAYS	= 16,	/* a replacement that stays in force */
};

/* A loaded patch that would lose some or all of its functions. */
struct overridden_patch {
	const char *name;
	bool replacements_known;	/* each replacement has SYM_UNSAFE or SYM_STAYS */
	bool keeps_some;
	/* It is unmarked, so the core counts its whole module as unsafe. */
	bool helpers_count;
};

/* The code that the transition replaces: the symbols with SYM_UNSAFE, and parts of @patches. */
struct unsafe_code {
	const struct ksyms *ksyms;
	struct overridden_patch *patches;
	size_t npatches;
	size_t nchanged;	/* how many functions would run other code */
	size_t nmarked;		/* how many of those a marked patch replaces now */
	bool stock, entry_switch;
};

/* In increasing order: the worst frame decides the result. */
enum stack_result {
	STACK_SAFE,
	STACK_TOO_DEEP,		/* /proc shows only the top of the stack */
	STACK_MAYBE_INSIDE,
	STACK_UNRELIABLE,
	STACK_IN_COLD_PART,	/* only on stock, which does not check cold parts */
	STACK_INSIDE,
};

/* Add the frames in @text, the contents of /proc/PID/stack, innermost first. */
void stack_parse(struct strings *stack, char *text);
/*
 * Check a stack that is not empty. Unless it is safe, *@blamed is the index of the deciding frame.
 */
enum stack_result check_task_stack(const struct unsafe_code *unsafe, const struct strings *stack,
				   size_t *blamed);
/* True if the core might switch a task as it enters one of the functions that change. */
bool may_switch_at_entry(const struct unsafe_code *unsafe);

#endif
