/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Faults: warnings and oopses in a loaded patch's code. This core counts them. On stock they are
 * searched for in the kernel log, which needs root and may have wrapped.
 */
#ifndef KLPCTL_LOADED_FAULTS_H
#define KLPCTL_LOADED_FAULTS_H

#include <stdbool.h>

#include "running/oops.h"

struct fault_watch {
	const char *name;
	int kmsg;		/* -1 if the core counts faults itself */
	long from;
	struct oops_reader reader;
};

/* Return the sequence number of the next log record on a stock kernel, and 0 on this core. */
long log_position(void);
/* True if this user can detect faults on this kernel. */
bool can_watch_faults(void);

/* Start watching patch @name. Faults count from the time when it was loaded. */
void fault_watch_begin(struct fault_watch *watch, const char *name);
void fault_watch_end(struct fault_watch *watch);
/* Return a description of a fault, such as "warning in my_function", or NULL if there was none. */
char *fault_watch_poll(struct fault_watch *watch);
/* Check patch @name once: begin, poll and end a watch. */
char *patch_fault(const char *name);

/* True if the kernel has oopsed anywhere since it booted. */
bool kernel_has_oopsed(void);
/*
 * True if the kernel has oopsed and the core's lock stays held, as after an oops in a callback.
 * Anything that takes the lock would then hang. Finding out can take seconds, and needs root.
 * Always false on stock, which gives no way to test it.
 */
bool core_is_locked_up(void);
#define LOCKED_UP "the kernel has oopsed and the livepatch core's lock stays held"

#endif
