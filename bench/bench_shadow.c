// SPDX-License-Identifier: GPL-2.0
/* Times klp_shadow_get() in a table of a given size, less the loop around it. */

#include <linux/delay.h>
#include <linux/livepatch.h>
#include <linux/timekeeping.h>

#define ID	7
#define LOOKUPS	20000

static unsigned long entries;
module_param(entries, ulong, 0);

static unsigned long cost;
module_param(cost, ulong, 0444);
MODULE_PARM_DESC(cost, "Nanoseconds for a thousand lookups");

/* Spaced like the objects of a slab. They are never read. */
static void *object(unsigned long i)
{
	return (void *)(PAGE_OFFSET + 192 * i);
}

static __attribute__((noipa)) void *get_nothing(void *obj, unsigned long id)
{
	return NULL;
}

static __attribute__((noipa)) u64 time_lookups(void *(*get)(void *obj, unsigned long id))
{
	u64 start;

	guard(irqsave)();
	start = ktime_get_ns();
	for (unsigned long i = 0; i < LOOKUPS; i++)
		get(object(i * 7919 % entries), ID);
	return ktime_get_ns() - start;
}

static int __init shadow_init(void)
{
	int err = entries ? 0 : -EINVAL;

	for (unsigned long i = 0; i < entries && !err; i++) {
		unsigned long *data;

		data = klp_shadow_alloc(object(i), ID, sizeof(i), GFP_KERNEL, NULL, NULL);
		if (data)
			*data = i;
		else
			err = -ENOMEM;
		cond_resched();
	}
	/* Let the table settle. */
	ssleep(2);
	for (unsigned long i = 0; i < entries && !err; i += 97) {
		unsigned long *data = klp_shadow_get(object(i), ID);

		if (!data || *data != i)
			err = -EILSEQ;
	}
	if (!err)
		cost = (time_lookups(klp_shadow_get) - time_lookups(get_nothing)) * 1000 / LOOKUPS;
	klp_shadow_free_all(ID, NULL);
	return err;
}
module_init(shadow_init);

static void __exit shadow_exit(void)
{
}
module_exit(shadow_exit);

MODULE_DESCRIPTION("Livepatch benchmark: shadow variables");
MODULE_LICENSE("GPL");
