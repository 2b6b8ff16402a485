// SPDX-License-Identifier: GPL-2.0
/*
 * Shadow variables: data that a patch attaches to objects it cannot make bigger.
 *
 * This is not an rhashtable. A reader of one starts again when it meets an
 * entry that is being moved, so an NMI that interrupts the move can spin for
 * ever; and its insertions can fail while it grows. Here each entry has two
 * links. A resize threads a new table through the idle one, and the chains that
 * readers are on never change but by a plain insertion or removal.
 */

#include <linux/hash.h>

#include "host.h"

#define KLP_SHADOW_MIN_BITS	10
#define KLP_SHADOW_MAX_BITS	26

/* Buckets handled in one hold of the lock, which has interrupts off. */
#define KLP_SHADOW_BATCH	64

struct klp_shadow {
	void *obj;
	unsigned long id;
	struct klp_shadow __rcu *next[2];
	struct rcu_head rcu;
	u8 data[] __aligned(16);
};

/**
 * struct klp_shadow_table - a hash table of all shadow variables
 * @bits: it has 2^@bits chains
 * @shift: the right shift that leaves @bits bits of a hash
 * @link: which of &klp_shadow.next they use
 * @fewest: with fewer variables than this, it should shrink
 * @room: with more than this many on top of those, it should grow
 * @buckets: the chains
 */
struct klp_shadow_table {
	unsigned int bits, shift;
	unsigned int link;
	long fewest, room;
	struct klp_shadow __rcu *buckets[];
};

#define KLP_SHADOW_TABLE(order) {						\
	.bits = order,								\
	.shift = BITS_PER_LONG - (order),					\
	.fewest = (order) == KLP_SHADOW_MIN_BITS ? 0 : 1L << ((order) - 3),	\
	.room = (order) == KLP_SHADOW_MAX_BITS ? LONG_MAX : 2L << (order),	\
}

static union {
	struct klp_shadow_table table;
	u8 room[sizeof(struct klp_shadow_table) + (sizeof(void *) << KLP_SHADOW_MIN_BITS)];
} klp_first = { .table = KLP_SHADOW_TABLE(KLP_SHADOW_MIN_BITS) };

/* Guards all that follows, and the chains. Constructors and destructors run under it. */
static DEFINE_SPINLOCK(klp_shadow_lock);
/* Readers have preemption off. */
static struct klp_shadow_table __rcu *klp_shadows = RCU_INITIALIZER(&klp_first.table);
/* The table being built. It has the entries of the first klp_nr_copied buckets. */
static struct klp_shadow_table *klp_next_shadows;
static unsigned long klp_nr_copied;
/* The number of variables, less the "fewest" of the table in use. */
static long klp_surplus;
/* How many calls of klp_shadow_free_all() are under way. The table may not change meanwhile. */
static unsigned int klp_nr_sweeps;
static bool klp_resize_due;

#define klp_locked(pointer) rcu_dereference_protected(pointer, lockdep_is_held(&klp_shadow_lock))

static __always_inline unsigned long klp_shadow_hash(const struct klp_shadow_table *table,
						     const void *obj, unsigned long id)
{
	/* This is hash_long(), with its shift worked out in advance. */
	return ((unsigned long)obj + id * GOLDEN_RATIO_32) * GOLDEN_RATIO_PRIME >> table->shift;
}

static __always_inline struct klp_shadow *klp_shadow_find(const void *obj, unsigned long id)
{
	const struct klp_shadow_table *table = rcu_dereference_raw_check(klp_shadows);
	struct klp_shadow *shadow;

	shadow = rcu_dereference_raw_check(table->buckets[klp_shadow_hash(table, obj, id)]);
	while (shadow && (shadow->obj != obj || shadow->id != id))
		shadow = rcu_dereference_raw_check(shadow->next[table->link]);
	return shadow;
}

/* The link that leads to a variable in @table, or else the one that ends its chain. */
static __always_inline struct klp_shadow __rcu **klp_table_seek(struct klp_shadow_table *table,
								const void *obj, unsigned long id)
{
	struct klp_shadow __rcu **at = &table->buckets[klp_shadow_hash(table, obj, id)];
	struct klp_shadow *shadow;

	while ((shadow = klp_locked(*at)) && (shadow->obj != obj || shadow->id != id))
		at = &shadow->next[table->link];
	return at;
}

static __always_inline void klp_table_link(struct klp_shadow_table *table,
					   struct klp_shadow *shadow)
{
	struct klp_shadow __rcu **head;

	head = &table->buckets[klp_shadow_hash(table, shadow->obj, shadow->id)];
	RCU_INIT_POINTER(shadow->next[table->link], klp_locked(*head));
	rcu_assign_pointer(*head, shadow);
}

static void klp_table_unlink(struct klp_shadow_table *table, struct klp_shadow __rcu **at)
{
	rcu_assign_pointer(*at, klp_locked(klp_locked(*at)->next[table->link]));
}

/* The size to change to, or the one that the table has if that will do. */
static unsigned int klp_wanted_bits(void)
{
	const struct klp_shadow_table *table = klp_locked(klp_shadows);

	if (klp_surplus >= 0 && klp_surplus <= table->room)
		return table->bits;
	return clamp_t(unsigned int, order_base_2(table->fewest + klp_surplus),
		       KLP_SHADOW_MIN_BITS, KLP_SHADOW_MAX_BITS);
}

static struct klp_shadow_table *klp_table_alloc(unsigned int bits)
{
	struct klp_shadow_table *table;

	if (bits == KLP_SHADOW_MIN_BITS)
		table = memset(&klp_first, 0, sizeof(klp_first));
	else
		table = kvzalloc(struct_size(table, buckets, 1UL << bits),
				 GFP_KERNEL | __GFP_NOWARN);
	if (table)
		*table = (struct klp_shadow_table)KLP_SHADOW_TABLE(bits);
	return table;
}

/* Copy one more batch. Once that is all, put the new table in place and return true. */
static bool klp_resize_step(struct klp_shadow_table *old, struct klp_shadow_table *new)
{
	lockdep_assert_held(&klp_shadow_lock);

	klp_next_shadows = new;
	for (int i = 0; i < KLP_SHADOW_BATCH && klp_nr_copied < 1UL << old->bits; i++) {
		struct klp_shadow *shadow = klp_locked(old->buckets[klp_nr_copied++]);

		for (; shadow; shadow = klp_locked(shadow->next[old->link]))
			klp_table_link(new, shadow);
	}
	if (klp_nr_copied < 1UL << old->bits || klp_nr_sweeps)
		return false;

	rcu_assign_pointer(klp_shadows, new);
	klp_surplus += old->fewest - new->fewest;
	klp_next_shadows = NULL;
	klp_nr_copied = 0;
	return true;
}

static void klp_resize_work_fn(struct work_struct *work)
{
	struct klp_shadow_table *old, *new;
	unsigned int bits;

	for (;;) {
		spin_lock_irq(&klp_shadow_lock);
		old = klp_locked(klp_shadows);
		bits = klp_wanted_bits();
		klp_resize_due = bits != old->bits;
		spin_unlock_irq(&klp_shadow_lock);
		if (bits == old->bits)
			return;

		/* Without memory the chains only get longer, and the next change tries again. */
		new = klp_table_alloc(bits);
		spin_lock_irq(&klp_shadow_lock);
		if (!new) {
			klp_resize_due = false;
			spin_unlock_irq(&klp_shadow_lock);
			return;
		}
		new->link = !old->link;
		while (!klp_resize_step(old, new)) {
			spin_unlock_irq(&klp_shadow_lock);
			if (READ_ONCE(klp_nr_sweeps))
				schedule_timeout_idle(1);
			cond_resched();
			spin_lock_irq(&klp_shadow_lock);
		}
		spin_unlock_irq(&klp_shadow_lock);

		/* Readers must be done with the old links too, before the next resize uses them. */
		synchronize_rcu();
		if (old != &klp_first.table)
			kvfree(old);
	}
}

static DECLARE_WORK(klp_resize_work, klp_resize_work_fn);

static void klp_resize_kick_fn(struct irq_work *work)
{
	queue_work(KLP_UNBOUND_WQ, &klp_resize_work);
}

/* A resize starts by irq_work: the caller may be patched workqueue code, with its locks held. */
static DEFINE_IRQ_WORK(klp_resize_kick, klp_resize_kick_fn);

static void klp_resize_soon(void)
{
	if (!klp_resize_due) {
		klp_resize_due = true;
		irq_work_queue(&klp_resize_kick);
	}
}

/* Whether a resize has come so far that a change to @shadow is due in the new table too. */
static bool klp_is_copied(const struct klp_shadow *shadow)
{
	return klp_shadow_hash(klp_locked(klp_shadows), shadow->obj, shadow->id) < klp_nr_copied;
}

static noinline void klp_link_copy(struct klp_shadow *shadow)
{
	if (klp_is_copied(shadow))
		klp_table_link(klp_next_shadows, shadow);
}

static noinline void klp_unlink_copy(const struct klp_shadow *shadow)
{
	if (klp_is_copied(shadow))
		klp_table_unlink(klp_next_shadows,
				 klp_table_seek(klp_next_shadows, shadow->obj, shadow->id));
}

static __always_inline void klp_shadow_insert(struct klp_shadow_table *table,
					      struct klp_shadow *shadow)
{
	klp_table_link(table, shadow);
	if (unlikely(klp_nr_copied))
		klp_link_copy(shadow);
	if (unlikely(++klp_surplus > table->room))
		klp_resize_soon();
}

/* Free the variable that the link @at, of the table in use, leads to. */
static __always_inline void klp_shadow_destroy(struct klp_shadow_table *table,
					       struct klp_shadow __rcu **at, klp_shadow_dtor_t dtor)
{
	struct klp_shadow *shadow = klp_locked(*at);

	klp_table_unlink(table, at);
	if (unlikely(klp_nr_copied))
		klp_unlink_copy(shadow);
	if (unlikely(--klp_surplus < 0))
		klp_resize_soon();
	if (dtor)
		dtor(shadow->obj, shadow->data);
	kfree_rcu(shadow, rcu);
}

/**
 * klp_shadow_get - find a shadow variable
 * @obj: the object that it belongs to
 * @id: which of that object's variables
 *
 * The caller must see to it that the variable is not freed while in use.
 *
 * Context: Any, NMI included. Takes no lock.
 * Return: the variable's data, or NULL.
 */
void *klp_shadow_get(void *obj, unsigned long id)
{
	struct klp_shadow *shadow;

	rcu_read_lock_sched_notrace();
	shadow = klp_shadow_find(obj, id);
	rcu_read_unlock_sched_notrace();
	return shadow ? shadow->data : NULL;
}
EXPORT_SYMBOL_GPL(klp_shadow_get);

/* Return the variable, or NULL on failure. It is a failure if it exists, unless @may_exist. */
static void *klp_shadow_add(void *obj, unsigned long id, size_t size, gfp_t gfp_flags,
			    klp_shadow_ctor_t ctor, void *ctor_data, bool may_exist)
{
	struct klp_shadow *shadow, *other;
	unsigned long flags;
	int err = 0;

	shadow = kzalloc(struct_size(shadow, data, size), gfp_flags);
	if (!shadow)
		return NULL;
	shadow->obj = obj;
	shadow->id = id;

	spin_lock_irqsave(&klp_shadow_lock, flags);
	other = klp_shadow_find(obj, id);
	if (!other && ctor)
		err = ctor(obj, shadow->data, ctor_data);
	if (!other && !err)
		klp_shadow_insert(klp_locked(klp_shadows), shadow);
	spin_unlock_irqrestore(&klp_shadow_lock, flags);
	if (!other && !err)
		return shadow->data;

	kfree(shadow);
	if (other && may_exist)
		return other->data;
	if (err)
		pr_err_ratelimited("shadow variable <%p, %lx>: its constructor failed (%d)\n",
				   obj, id, err);
	else
		pr_err_ratelimited("shadow variable <%p, %lx> exists already\n", obj, id);
	return NULL;
}

/**
 * klp_shadow_alloc - make a shadow variable that must not exist yet
 * @obj: the object that it belongs to
 * @id: which of that object's variables
 * @size: how many bytes it has; they start as zeroes
 * @gfp_flags: how to allocate them
 * @ctor: if not NULL, fills it in before anyone can find it. It runs under a
 *	spinlock, so it may not sleep, nor make or free shadow variables. If it
 *	returns an error, the variable is not made.
 * @ctor_data: for @ctor
 *
 * Context: Any that @gfp_flags allows, but not NMI.
 * Return: the variable's data; NULL if it exists already or cannot be made.
 */
void *klp_shadow_alloc(void *obj, unsigned long id, size_t size, gfp_t gfp_flags,
		       klp_shadow_ctor_t ctor, void *ctor_data)
{
	return klp_shadow_add(obj, id, size, gfp_flags, ctor, ctor_data, false);
}
EXPORT_SYMBOL_GPL(klp_shadow_alloc);

/**
 * klp_shadow_get_or_alloc - find a shadow variable, or else make it
 * @obj: the object that it belongs to
 * @id: which of that object's variables
 * @size: how many bytes it has; they start as zeroes
 * @gfp_flags: how to allocate them
 * @ctor: as for klp_shadow_alloc(); of callers that race, only one runs it
 * @ctor_data: for @ctor
 *
 * Context: Any that @gfp_flags allows, but not NMI.
 * Return: the variable's data; NULL if it cannot be made.
 */
void *klp_shadow_get_or_alloc(void *obj, unsigned long id, size_t size, gfp_t gfp_flags,
			      klp_shadow_ctor_t ctor, void *ctor_data)
{
	return klp_shadow_get(obj, id) ?:
	       klp_shadow_add(obj, id, size, gfp_flags, ctor, ctor_data, true);
}
EXPORT_SYMBOL_GPL(klp_shadow_get_or_alloc);

/**
 * klp_shadow_free - free a shadow variable, if it exists
 * @obj: the object that it belongs to
 * @id: which of that object's variables
 * @dtor: if not NULL, runs first, under the same rules as a constructor
 *
 * The memory lasts until an RCU grace period has passed.
 *
 * Context: Any but NMI.
 */
void klp_shadow_free(void *obj, unsigned long id, klp_shadow_dtor_t dtor)
{
	struct klp_shadow_table *table;
	struct klp_shadow __rcu **at;
	unsigned long flags;

	spin_lock_irqsave(&klp_shadow_lock, flags);
	table = klp_locked(klp_shadows);
	at = klp_table_seek(table, obj, id);
	if (klp_locked(*at))
		klp_shadow_destroy(table, at, dtor);
	spin_unlock_irqrestore(&klp_shadow_lock, flags);
}
EXPORT_SYMBOL_GPL(klp_shadow_free);

/* Sweep one batch of buckets, from @first on. Return whether there are more. */
static bool klp_sweep_step(unsigned long first, unsigned long id, klp_shadow_dtor_t dtor)
{
	struct klp_shadow_table *table;
	unsigned long flags;
	bool more;

	spin_lock_irqsave(&klp_shadow_lock, flags);
	table = klp_locked(klp_shadows);
	if (!first)
		WRITE_ONCE(klp_nr_sweeps, klp_nr_sweeps + 1);

	for (unsigned long i = first; i < first + KLP_SHADOW_BATCH; i++) {
		struct klp_shadow __rcu **at = &table->buckets[i];
		struct klp_shadow *shadow;

		while ((shadow = klp_locked(*at))) {
			if (shadow->id == id)
				klp_shadow_destroy(table, at, dtor);
			else
				at = &shadow->next[table->link];
		}
	}
	more = first + KLP_SHADOW_BATCH < 1UL << table->bits;
	if (!more)
		WRITE_ONCE(klp_nr_sweeps, klp_nr_sweeps - 1);
	spin_unlock_irqrestore(&klp_shadow_lock, flags);
	return more;
}

/**
 * klp_shadow_free_all - free one shadow variable of every object
 * @id: which one
 * @dtor: as for klp_shadow_free()
 *
 * A variable that is made while this runs may be left.
 *
 * Context: Any but NMI. It does not sleep, and takes time in proportion to the
 * number of all shadow variables.
 */
void klp_shadow_free_all(unsigned long id, klp_shadow_dtor_t dtor)
{
	for (unsigned long first = 0; klp_sweep_step(first, id, dtor); first += KLP_SHADOW_BATCH)
		cpu_relax();
}
EXPORT_SYMBOL_GPL(klp_shadow_free_all);
