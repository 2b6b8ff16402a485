// SPDX-License-Identifier: GPL-2.0
/*
 * A stand-in for a KVM virtual CPU whose guest never halts, as the test kernels
 * have no KVM. Reading the parameter "run" plays the part of the KVM_RUN ioctl.
 *
 * Like KVM's loop, it never sleeps or calls cond_resched(). It yields when the
 * scheduler asks it to, and returns to user space only for a signal.
 */

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/sched/signal.h>

/* How long the guest runs between two exits to the host. */
#define GUEST_US 20

static int run_vcpu(char *buf, const struct kernel_param *param)
{
	while (!signal_pending(current)) {
		if (need_resched())
			schedule();
		scoped_guard(preempt)
			udelay(GUEST_US);
	}
	return 0;
}

module_param_call(run, NULL, run_vcpu, NULL, 0400);

MODULE_DESCRIPTION("Livepatch benchmark: a busy virtual CPU");
MODULE_LICENSE("GPL");
