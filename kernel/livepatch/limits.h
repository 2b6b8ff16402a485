/* SPDX-License-Identifier: GPL-2.0 */
/* The core's limits and timings. Documentation/livepatch/livepatch.rst states them too. */
#ifndef _KLP_LIMITS_H
#define _KLP_LIMITS_H

/* In one patch. */
#define KLP_MAX_OBJECTS		1024
#define KLP_MAX_FUNCS		65536
#define KLP_MAX_STATES		1024

/* Stacks checked in one hold of klp_mutex, by a transition and by a read of "blockers". */
#define KLP_SCAN_BATCH		256
#define KLP_BLOCKERS_BATCH	1024

/* How long the task that asked for a transition spins, in the hope of finishing it. */
#define KLP_FIRST_STEP_US	1000

/* How long a transition waits before it turns to the costlier ways of switching a task. */
#define KLP_PREEMPT_MS		10
#define KLP_ENTRY_SWITCH_MS	20
#define KLP_RESCHED_HOOK_MS	100

/* How long after a transition its sites turn into jumps. */
#define KLP_PROMOTE_MS		10

/* The first summary of a stall, and the time between later ones. */
#define KLP_STALL_FIRST_MS	15000
#define KLP_STALL_REPEAT_MS	60000

/* When a search of a module asks Tasks RCU, turns the cond_resched() hook on, and gives up. */
#define KLP_TASKS_RCU_MS	20
#define KLP_SEARCH_HOOK_MS	300
#define KLP_SEARCH_PATIENCE_MS	512

/* How long a task that never sleeps holds up the end of a transition, before it pins instead. */
#define KLP_DRAIN_MS		5000
#define KLP_DRAIN_POLL_MS	50

/* Turning the cond_resched() hook on or off rewrites thousands of calls, so it stays this long. */
#define KLP_HOOK_LINGER_MS	10000

/* How long rmmod waits for the last task to leave a patch's module. */
#define KLP_GATE_MS		15000

/* How long faults are gathered for one uevent. */
#define KLP_FAULT_NOTICE_MS	100

/* The longest time between two looks at a task. */
#define KLP_POLL_MAX_MS		1000

#endif /* _KLP_LIMITS_H */
