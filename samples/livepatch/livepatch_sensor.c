// SPDX-License-Identifier: GPL-2.0
/*
 * Not a patch, but a driver for the other samples to patch.
 *
 *	# cat /proc/sensor
 *	attic: 21 C
 */
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>

#include "livepatch_sensor.h"

static bool busy;
module_param(busy, bool, 0644);
MODULE_PARM_DESC(busy, "Keep readers waiting, which blocks a transition");

static struct sensor attic = { .name = "attic", .tenths = 215 };

void sensor_wait(void)
{
	while (READ_ONCE(busy) && !fatal_signal_pending(current))
		schedule_timeout_killable(HZ / 10);
}
EXPORT_SYMBOL_GPL(sensor_wait);

/*
 * Patching a function does not change its inlined copies. The next two functions are weak
 * because the compiler never inlines or clones a weak function.
 */
__weak int sensor_read(struct sensor *sensor)
{
	return sensor->tenths / 10;
}
EXPORT_SYMBOL_GPL(sensor_read);

__weak void sensor_label(struct seq_file *m, struct sensor *sensor)
{
	seq_printf(m, "%s: ", sensor->name);
}
EXPORT_SYMBOL_GPL(sensor_label);

static int sensor_show(struct seq_file *m, void *unused)
{
	sensor_wait();
	sensor_label(m, m->private);
	seq_printf(m, "%d C\n", sensor_read(m->private));
	return 0;
}

static int __init sensor_init(void)
{
	return proc_create_single_data("sensor", 0444, NULL, sensor_show, &attic) ? 0 : -ENOMEM;
}
module_init(sensor_init);

static void __exit sensor_exit(void)
{
	remove_proc_entry("sensor", NULL);
}
module_exit(sensor_exit);

MODULE_DESCRIPTION("A driver for the livepatch samples to patch");
MODULE_LICENSE("GPL");
