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

/* How long a transition waits before it turns to the dearer ways of moving a task. */
#define KLP_ENTRY_SWITCH_MS	20
#define KLP_RESCHED_HOOK_MS	100

/* How long after a transition its sites turn into jumps. */
#define KLP_PROMOTE_MS		10

/* The first summary of a stall, and the time between later ones. */
#define KLP_STALL_FIRST_MS	15000
#define KLP_STALL_REPEAT_MS	60000

/* How long a search of a module gives tasks that are on the move to get out of it. */
#define KLP_SEARCH_PATIENCE_MS	512

/* How long rmmod waits for the last task to leave a patch's module. */
#define KLP_GATE_MS		15000

/* How long faults are gathered for one uevent. */
#define KLP_FAULT_NOTICE_MS	100

/* The longest time between two looks at a task. */
#define KLP_POLL_MAX_MS		1000

#endif /* _KLP_LIMITS_H */
