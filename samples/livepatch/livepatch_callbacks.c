// SPDX-License-Identifier: GPL-2.0
/*
 * Callbacks set up what the new code needs before any task can run it, and take
 * it down when none can. They run each time the driver comes or goes, too.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/livepatch.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "livepatch_sensor.h"

static char *driver;

static void callbacks_label(struct seq_file *m, struct sensor *sensor)
{
	seq_printf(m, "%s (%s): ", sensor->name, driver);
}

/* An error here refuses the patch, or the driver if that is what is loading. */
static int allocate(struct klp_object *obj)
{
	driver = kasprintf(GFP_KERNEL, "driver %s", obj->mod->name);
	return driver ? 0 : -ENOMEM;
}

static void announce(struct klp_object *obj)
{
	pr_info("every task has the new %s\n", obj->name);
}

static void withdraw(struct klp_object *obj)
{
	pr_info("tasks are about to leave the new %s\n", obj->name);
}

static void release(struct klp_object *obj)
{
	kfree(driver);
}

static struct klp_func callbacks_funcs[] = {
	{ .old_name = "sensor_label", .new_func = callbacks_label },
	{ }
};

static struct klp_object callbacks_objs[] = {
	{
		.name = "livepatch_sensor",
		.funcs = callbacks_funcs,
		.callbacks = {
			.pre_patch = allocate,
			.post_patch = announce,
			.pre_unpatch = withdraw,
			.post_unpatch = release,
		},
	},
	{ }
};

static struct klp_patch callbacks_patch = { .mod = THIS_MODULE, .objs = callbacks_objs };

static int __init callbacks_init(void)
{
	return klp_enable_patch(&callbacks_patch);
}
module_init(callbacks_init);

static void __exit callbacks_exit(void)
{
}
module_exit(callbacks_exit);

MODULE_DESCRIPTION("Livepatch sample: set up and tear down around the new code");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
