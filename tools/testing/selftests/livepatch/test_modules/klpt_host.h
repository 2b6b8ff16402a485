/* SPDX-License-Identifier: GPL-2.0 */
/* Backports to Linux 6.12 of newer interfaces that the test modules use. */
#ifndef KLPT_HOST_H
#define KLPT_HOST_H

#include <linux/hrtimer.h>
#include <linux/version.h>

#if LINUX_VERSION_MAJOR == 6
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#endif /* KLPT_HOST_H */
