// SPDX-License-Identifier: GPL-2.0
/*
 * Two functions that must change together: sensor_read() now returns tenths of
 * a degree, and its caller expects them. A mix would print 215 C or 2.1 C, but
 * each task switches to both new functions at once, while it is in neither.
 */
#include <linux/livepatch.h>
#include <linux/seq_file.h>

#include "livepatch_sensor.h"

static int pair_read(struct sensor *sensor)
{
	return sensor->tenths;
}

static int pair_show(struct seq_file *m, void *unused)
{
	int tenths;

	sensor_wait();
	sensor_label(m, m->private);
	tenths = sensor_read(m->private);
	seq_printf(m, "%d.%d C\n", tenths / 10, tenths % 10);
	return 0;
}

static struct klp_func pair_funcs[] = {
	{ .old_name = "sensor_read", .new_func = pair_read },
	{ .old_name = "sensor_show", .new_func = pair_show },
	{ }
};

static struct klp_object pair_objs[] = {
	{ .name = "livepatch_sensor", .funcs = pair_funcs },
	{ }
};

static struct klp_patch pair_patch = { .mod = THIS_MODULE, .objs = pair_objs };

static int __init pair_init(void)
{
	return klp_enable_patch(&pair_patch);
}
module_init(pair_init);

static void __exit pair_exit(void)
{
}
module_exit(pair_exit);

MODULE_DESCRIPTION("Livepatch sample: two functions that must change together");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
