// SPDX-License-Identifier: GPL-2.0
/*
 * Drives the shadow variable calls. The files are in debugfs, under the module's name:
 *
 * call     takes "CALL CONTEXT FIRST COUNT ID VALUE", and makes that call for each of
 *          COUNT objects from number FIRST on. The constructor stores VALUE. With a
 *          VALUE of 0 there is no constructor or destructor; with -1 the constructor fails.
 * result   for the last write: how many calls returned a variable, the value in the
 *          last one, and how many constructors and destructors ran
 * watch    N > 0 has interrupts and NMIs on each CPU look up the first N objects under
 *          id 1, which must exist; 0 stops that
 * irq_lookups, nmi_lookups
 *          how many of those look-ups have been made
 * errors   failed look-ups, and variables that belong to another object or are not zeroed
 */
#include <linux/debugfs.h>
#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/livepatch.h>
#include <linux/nmi.h>
#include <linux/seq_file.h>
#include <linux/uaccess.h>

#ifdef CONFIG_X86_LOCAL_APIC
#include <asm/apic.h>
#endif

#include "klpt_host.h"

#define WATCHED_ID	1
#define WATCH_PERIOD_MS	2

enum call { GET, ALLOC, GET_OR_ALLOC, FREE, FREE_ALL };
static const char * const call_names[] = { "get", "alloc", "get_or_alloc", "free", "free_all" };

enum context { TASK, ATOMIC, IRQ };
static const char * const context_names[] = { "task", "atomic", "irq" };

struct variable {
	void *owner;
	long value;
};

struct request {
	struct irq_work work;
	int call, context;
	unsigned long object, id;
	long value;
	/* Results */
	unsigned long found;
	long last_value;
};

static struct request last;
static atomic_t ctors, dtors, errors, irq_lookups, nmi_lookups;
static unsigned int watched;
static DEFINE_MUTEX(watch_lock);
static DEFINE_PER_CPU(struct hrtimer, timers);
static struct dentry *dir;

/* The shadow variable code never dereferences an object's address, so any address will do. */
static void *object_at(unsigned long number)
{
	return (void *)(PAGE_OFFSET + number * 64);
}

static int construct(void *obj, void *data, void *value)
{
	struct variable *var = data;

	atomic_inc(&ctors);
	if (var->owner || var->value)
		atomic_inc(&errors);
	*var = (struct variable){ obj, *(long *)value };
	return var->value < 0 ? -EINVAL : 0;
}

static void destruct(void *obj, void *data)
{
	struct variable *var = data;

	atomic_inc(&dtors);
	if (var->owner != obj)
		atomic_inc(&errors);
}

static void make_call(struct irq_work *work)
{
	struct request *req = container_of(work, struct request, work);
	gfp_t gfp = req->context == TASK ? GFP_KERNEL : GFP_ATOMIC;
	klp_shadow_ctor_t ctor = req->value ? construct : NULL;
	klp_shadow_dtor_t dtor = req->value ? destruct : NULL;
	void *obj = object_at(req->object);
	struct variable *var = NULL;

	switch (req->call) {
	case GET:
		var = klp_shadow_get(obj, req->id);
		break;
	case ALLOC:
		var = klp_shadow_alloc(obj, req->id, sizeof(*var), gfp, ctor, &req->value);
		break;
	case GET_OR_ALLOC:
		var = klp_shadow_get_or_alloc(obj, req->id, sizeof(*var), gfp, ctor, &req->value);
		break;
	case FREE:
		klp_shadow_free(obj, req->id, dtor);
		break;
	case FREE_ALL:
		klp_shadow_free_all(req->id, dtor);
		break;
	}
	if (!var)
		return;
	req->found++;
	req->last_value = var->value;
	if (var->owner != (var->value ? obj : NULL))
		atomic_inc(&errors);
}

static void call_in_context(struct request *req)
{
	static DEFINE_SPINLOCK(lock);

	if (req->context == IRQ) {
		irq_work_queue(&req->work);
		irq_work_sync(&req->work);
	} else if (req->context == ATOMIC) {
		guard(spinlock_irqsave)(&lock);
		make_call(&req->work);
	} else {
		make_call(&req->work);
	}
}

static ssize_t call_write(struct file *file, const char __user *from, size_t len, loff_t *pos)
{
	struct request req = { .work = IRQ_WORK_INIT(make_call) };
	char text[96] = "", call[16], context[16];
	unsigned long count;

	if (len >= sizeof(text) || copy_from_user(text, from, len))
		return -EINVAL;
	if (sscanf(text, "%15s %15s %lu %lu %lu %ld", call, context, &req.object, &count, &req.id,
		   &req.value) != 6)
		return -EINVAL;
	req.call = sysfs_match_string(call_names, call);
	req.context = sysfs_match_string(context_names, context);
	if (req.call < 0 || req.context < 0)
		return -EINVAL;
	for (; count--; req.object++) {
		call_in_context(&req);
		cond_resched();
	}
	last = req;
	return len;
}

static const struct file_operations call_fops = { .owner = THIS_MODULE, .write = call_write };

/* The counts of constructors and destructors cover all writers since the last read. */
static int result_show(struct seq_file *m, void *unused)
{
	seq_printf(m, "found=%lu value=%ld ctors=%d dtors=%d\n", last.found, last.last_value,
		   atomic_xchg(&ctors, 0), atomic_xchg(&dtors, 0));
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(result);

static void look_up_watched(atomic_t *lookups)
{
	for (unsigned int i = 0; i < watched; i++) {
		struct variable *var = klp_shadow_get(object_at(i), WATCHED_ID);

		if (!var || var->owner != object_at(i))
			atomic_inc(&errors);
	}
	atomic_add(watched, lookups);
}

#ifdef CONFIG_X86_LOCAL_APIC
static struct cpumask nmi_pending;

static int on_nmi(unsigned int type, struct pt_regs *regs)
{
	if (!cpumask_test_cpu(smp_processor_id(), &nmi_pending))
		return NMI_DONE;
	look_up_watched(&nmi_lookups);
	cpumask_clear_cpu(smp_processor_id(), &nmi_pending);
	return NMI_HANDLED;
}

/* Send the NMI to another CPU, so that it can also arrive while interrupts are off there. */
static void send_nmi(void)
{
	unsigned int cpu = cpumask_any_but(cpu_online_mask, smp_processor_id());

	if (cpu < nr_cpu_ids && !cpumask_test_and_set_cpu(cpu, &nmi_pending))
		__apic_send_IPI_mask(cpumask_of(cpu), NMI_VECTOR);
}

static int start_nmis(void)
{
	return register_nmi_handler(NMI_LOCAL, on_nmi, 0, KBUILD_MODNAME);
}

static void stop_nmis(void)
{
	while (!cpumask_empty(&nmi_pending))
		schedule_timeout_idle(1);
	unregister_nmi_handler(NMI_LOCAL, KBUILD_MODNAME);
}
#else
static void send_nmi(void) { }
static int start_nmis(void) { return 0; }
static void stop_nmis(void) { }
#endif

static enum hrtimer_restart on_timer(struct hrtimer *timer)
{
	look_up_watched(&irq_lookups);
	send_nmi();
	hrtimer_forward_now(timer, ms_to_ktime(WATCH_PERIOD_MS));
	return HRTIMER_RESTART;
}

static void start_timer(void *unused)
{
	hrtimer_start(this_cpu_ptr(&timers), 0, HRTIMER_MODE_REL_PINNED_HARD);
}

static int watch_set(void *unused, u64 count)
{
	int cpu, err;

	guard(mutex)(&watch_lock);
	if (watched) {
		for_each_possible_cpu(cpu)
			hrtimer_cancel(per_cpu_ptr(&timers, cpu));
		stop_nmis();
		watched = 0;
	}
	err = count ? start_nmis() : 0;
	if (!count || err)
		return err;
	watched = count;
	on_each_cpu(start_timer, NULL, true);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(watch_fops, NULL, watch_set, "%llu\n");

static int __init klpt_shadow_init(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		hrtimer_setup(per_cpu_ptr(&timers, cpu), on_timer, CLOCK_MONOTONIC,
			      HRTIMER_MODE_REL_PINNED_HARD);
	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("call", 0200, dir, NULL, &call_fops);
	debugfs_create_file("result", 0400, dir, NULL, &result_fops);
	debugfs_create_file("watch", 0200, dir, NULL, &watch_fops);
	debugfs_create_atomic_t("irq_lookups", 0600, dir, &irq_lookups);
	debugfs_create_atomic_t("nmi_lookups", 0600, dir, &nmi_lookups);
	debugfs_create_atomic_t("errors", 0400, dir, &errors);
	return 0;
}
module_init(klpt_shadow_init);

static void __exit klpt_shadow_exit(void)
{
	debugfs_remove(dir);
	watch_set(NULL, 0);
}
module_exit(klpt_shadow_exit);

MODULE_DESCRIPTION("Livepatch selftest: drive the shadow variable calls");
MODULE_LICENSE("GPL");
