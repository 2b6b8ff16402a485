/* SPDX-License-Identifier: GPL-2.0 */
/*
  * Warnings and oopses in a loaded patch's code. This core counts them. On stock they are
  * found in the kernel's log, which needs root, and holds only so much.
  */
#ifndef KLPCTL_LOADED_FAULTS_H
#define KLPCTL_LOADED_FAULTS_H

#include <stdbool.h>

struct fault_watch {
	const char *name;
	int kmsg;		/* -1 where the core counts */
	long from;
	const char *kind;	/* of the report that the log is in the middle of, or NULL */
};

/* The number that the log's next record gets, where that will be needed; else 0. */
long log_position(void);
/* Whether faults can be seen at all. */
bool can_watch_faults(void);

/* It covers the time since the patch was loaded. */
void fault_watch_begin(struct fault_watch *watch, const char *name);
void fault_watch_end(struct fault_watch *watch);
/* A fault, as in "warning in my_function"; or NULL. */
char *fault_watch_poll(struct fault_watch *watch);
/* All three at once. */
char *patch_fault(const char *name);

/* Whether it has oopsed anywhere since it booted. */
bool kernel_has_oopsed(void);
/*
  * Whether the core's lock has stayed held since then, as after an oops in a callback. Whatever
  * needs it would hang. Finding that out takes seconds, and root; stock gives no way to ask.
  */
bool core_is_locked_up(void);
#define LOCKED_UP "the kernel has oopsed and the livepatch core's lock stays held"

#endif
