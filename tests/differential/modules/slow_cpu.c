// SPDX-License-Identifier: GPL-2.0
/*
 * A driver that is slow to prepare for a CPU. While "stall" is set, a CPU that is brought
 * up stays offline with the hotplug lock held, and "stalled" is set.
 */

#include <linux/cpuhotplug.h>
#include <linux/delay.h>
#include <linux/module.h>

/* Whoever would clear "stall" may be waiting for the hotplug lock. */
#define DF_STALL_MAX_MS	12000

static bool df_stall, df_stalled;
module_param_named(stall, df_stall, bool, 0600);
module_param_named(stalled, df_stalled, bool, 0400);

static int df_prepare_cpu(unsigned int cpu)
{
	unsigned long deadline = jiffies + msecs_to_jiffies(DF_STALL_MAX_MS);

	WRITE_ONCE(df_stalled, true);
	while (READ_ONCE(df_stall) && time_before(jiffies, deadline))
		msleep(20);
	WRITE_ONCE(df_stalled, false);
	return 0;
}

static int __init df_slow_cpu_init(void)
{
	int state = cpuhp_setup_state_nocalls(CPUHP_BP_PREPARE_DYN, "df_slow_cpu:prepare",
					      df_prepare_cpu, NULL);

	return min(state, 0);
}
module_init(df_slow_cpu_init);

MODULE_DESCRIPTION("Slows CPU hotplug down for the differential test");
MODULE_LICENSE("GPL");
