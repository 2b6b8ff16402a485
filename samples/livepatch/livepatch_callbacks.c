// SPDX-License-Identifier: GPL-2.0
/*
 * Callbacks allocate what the new code needs before any task can run it, and free it once no
 * task can. They also run each time the patched driver is loaded or removed.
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

/* An error here fails the load of the patch, or of the driver if the patch was loaded first. */
static int alloc_driver_name(struct klp_object *obj)
{
	driver = kasprintf(GFP_KERNEL, "driver %s", obj->mod->name);
	return driver ? 0 : -ENOMEM;
}

static void log_patched(struct klp_object *obj)
{
	pr_info("every task has the new %s\n", obj->name);
}

static void log_unpatching(struct klp_object *obj)
{
	pr_info("tasks are about to leave the new %s\n", obj->name);
}

static void free_driver_name(struct klp_object *obj)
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
			.pre_patch = alloc_driver_name,
			.post_patch = log_patched,
			.pre_unpatch = log_unpatching,
			.post_unpatch = free_driver_name,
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
