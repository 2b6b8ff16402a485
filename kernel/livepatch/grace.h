/* SPDX-License-Identifier: GPL-2.0 */
/* The cond_resched() hook, and the grace period that needs it. They count their users. */
#ifndef _KLP_GRACE_H
#define _KLP_GRACE_H

/* Any context that may queue work. */
void klp_resched_hook_get(unsigned int delay_ms);
void klp_resched_hook_put(void);

/* Sleeps for long, so never under klp_mutex. */
void klp_wait_for_stragglers(void);

#endif /* _KLP_GRACE_H */
