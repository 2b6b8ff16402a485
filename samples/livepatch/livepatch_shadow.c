// SPDX-License-Identifier: GPL-2.0
/*
 * A patch cannot grow a structure that is in use. A shadow variable stands in
 * for the new member: here, a count of the reads of each sensor.
 */
#include <linux/livepatch.h>
#include <linux/seq_file.h>

#include "livepatch_sensor.h"

/* The ID of the new member. All patches share one space of IDs, so it must be unique. */
#define SENSOR_READS	0x5e4501

static void shadow_label(struct seq_file *m, struct sensor *sensor)
{
	atomic_t *reads;

	/* The sensor existed before the patch, so allocate its counter, zeroed, on first use. */
	reads = klp_shadow_get_or_alloc(sensor, SENSOR_READS, sizeof(*reads), GFP_KERNEL,
					NULL, NULL);
	seq_printf(m, "%s, read %d: ", sensor->name, reads ? atomic_inc_return(reads) : 0);
}

static void free_read_counts(struct klp_object *obj)
{
	klp_shadow_free_all(SENSOR_READS, NULL);
}

static struct klp_func shadow_funcs[] = {
	{ .old_name = "sensor_label", .new_func = shadow_label },
	{ }
};

static struct klp_object shadow_objs[] = {
	{
		.name = "livepatch_sensor",
		.funcs = shadow_funcs,
		.callbacks.post_unpatch = free_read_counts,
	},
	{ }
};

static struct klp_patch shadow_patch = { .mod = THIS_MODULE, .objs = shadow_objs };

static int __init shadow_init(void)
{
	return klp_enable_patch(&shadow_patch);
}
module_init(shadow_init);

static void __exit shadow_exit(void)
{
}
module_exit(shadow_exit);

MODULE_DESCRIPTION("Livepatch sample: add a member to a live structure");
MODULE_INFO(livepatch, "Y");
MODULE_LICENSE("GPL");
