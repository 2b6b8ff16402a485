// SPDX-License-Identifier: GPL-2.0
/*
 * Fault injection like /proc/<pid>/fail-nth, but confined to the calls of one function, in
 * whichever task they run. The /proc file cannot follow work into a kworker, and most of the
 * allocations that it counts would be the module loader's.
 *
 * The parameter fail_in names the function. The debugfs file fail_nth counts down with each
 * allocation during its calls, and the allocation that takes it to 0 fails.
 */
#include <linux/debugfs.h>
#include <linux/kprobes.h>
#include <linux/module.h>

#include "hazard.h"

static char *fail_in;
module_param(fail_in, charp, 0);
MODULE_PARM_DESC(fail_in, "The function whose allocations fail_nth counts");

#ifdef CONFIG_FAULT_INJECTION
static u32 fail_nth;

static int arm(struct kretprobe_instance *instance, struct pt_regs *regs)
{
	current->fail_nth = READ_ONCE(fail_nth);
	/* A non-zero result tells the kretprobe not to call disarm(). */
	return !current->fail_nth;
}

static int disarm(struct kretprobe_instance *instance, struct pt_regs *regs)
{
	WRITE_ONCE(fail_nth, current->fail_nth);
	current->fail_nth = 0;
	return 0;
}

static struct kretprobe probe = { .entry_handler = arm, .handler = disarm };

int klpt_fail_nth_init(struct dentry *dir)
{
	debugfs_create_u32("fail_nth", 0600, dir, &fail_nth);
	probe.kp.symbol_name = fail_in;
	return fail_in ? register_kretprobe(&probe) : 0;
}

void klpt_fail_nth_exit(void)
{
	if (fail_in)
		unregister_kretprobe(&probe);
}
#else
int klpt_fail_nth_init(struct dentry *dir)
{
	return fail_in ? -EOPNOTSUPP : 0;
}

void klpt_fail_nth_exit(void)
{
}
#endif
