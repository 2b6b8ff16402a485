// SPDX-License-Identifier: GPL-2.0
/* Times the calls on shadow variables in a table of a given size, less the loop around them. */

#include <linux/delay.h>
#include <linux/livepatch.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#define ID	7
#define LOOKUPS	20000
#define ROUNDS	50
#define BATCH	50

static unsigned long entries;
module_param(entries, ulong, 0);

/* Nanoseconds for a thousand calls. */
static long get, alloc, free, floor_alloc, floor_free;
module_param(get, long, 0444);
module_param(alloc, long, 0444);
module_param(free, long, 0444);
module_param(floor_alloc, long, 0444);
module_param(floor_free, long, 0444);

/* Make up object addresses, spaced as in a slab. Nothing dereferences them. */
static void *object(unsigned long i)
{
	return (void *)(PAGE_OFFSET + 192 * i);
}

static __attribute__((noipa)) void *get_nothing(void *obj, unsigned long id)
{
	return NULL;
}

static __attribute__((noipa)) u64 time_lookups(void *(*fn)(void *obj, unsigned long id))
{
	u64 start;

	guard(irqsave)();
	start = ktime_get_ns();
	for (unsigned long i = 0; i < LOOKUPS; i++)
		fn(object(i * 7919 % entries), ID);
	return ktime_get_ns() - start;
}

/* The floors allocate this: it is as big as a one-word shadow variable in either core. */
static struct bare {
	struct rcu_head rcu;
	unsigned long words[5];
} *made[BATCH];

static void do_nothing(unsigned long i)
{
}

static void do_alloc(unsigned long i)
{
	made[i % BATCH] = klp_shadow_alloc(object(i), ID, sizeof(i), GFP_NOWAIT, NULL, NULL);
}

static void do_free(unsigned long i)
{
	klp_shadow_free(object(i), ID, NULL);
}

static void do_bare_alloc(unsigned long i)
{
	made[i % BATCH] = kzalloc(sizeof(*made[0]), GFP_NOWAIT);
}

static void do_bare_free(unsigned long i)
{
	kfree_rcu(made[i % BATCH], rcu);
}

static __attribute__((noipa)) u64 time_batch(void (*fn)(unsigned long i), unsigned long first)
{
	u64 start;

	guard(irqsave)();
	start = ktime_get_ns();
	for (unsigned long i = first; i < first + BATCH; i++)
		fn(i);
	return ktime_get_ns() - start;
}

/* Time @make and @drop in small batches, so that the hash table is never resized. */
static int time_changes(void (*make)(unsigned long i), long *make_cost,
			void (*drop)(unsigned long i), long *drop_cost)
{
	for (unsigned long first = entries; first < entries + ROUNDS * BATCH; first += BATCH) {
		*make_cost += time_batch(make, first) - time_batch(do_nothing, first);
		for (int i = 0; i < BATCH; i++) {
			if (!made[i])
				return -ENOMEM;
		}
		*drop_cost += time_batch(drop, first) - time_batch(do_nothing, first);
		if (klp_shadow_get(object(first), ID))
			return -EILSEQ;
		msleep(20);
	}
	*make_cost = *make_cost * 1000 / (ROUNDS * BATCH);
	*drop_cost = *drop_cost * 1000 / (ROUNDS * BATCH);
	return 0;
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
	/* Let the hash table finish resizing. */
	ssleep(2);
	for (unsigned long i = 0; i < entries && !err; i += 97) {
		unsigned long *data = klp_shadow_get(object(i), ID);

		if (!data || *data != i)
			err = -EILSEQ;
	}
	if (!err) {
		get = (time_lookups(klp_shadow_get) - time_lookups(get_nothing)) * 1000 / LOOKUPS;
		err = time_changes(do_alloc, &alloc, do_free, &free) ?:
		      time_changes(do_bare_alloc, &floor_alloc, do_bare_free, &floor_free);
	}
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
