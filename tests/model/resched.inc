/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the core's hook in cond_resched() tells Tasks RCU: nothing. A task that calls
 * cond_resched() has not slept, and may still return or call into code that waits to be freed.
 *
 * With NO_SILENT_RESCHED the hook reports a quiescent state, as rcu_tasks_classic_qs()
 * does. @holds_grace is the flag by which a grace period waits for the task.
 */
#ifdef NO_SILENT_RESCHED
#define RESCHED_HOOK(holds_grace) holds_grace = false
#else
#define RESCHED_HOOK(holds_grace) skip
#endif
