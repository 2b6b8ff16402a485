// SPDX-License-Identifier: GPL-2.0
/*
 * Counts each warning and oops against the patches that are on its stack.
 *
 * A fault can come in any context, with any lock held. So counting takes no lock
 * and no memory, and what it learns fits one word. A worker tells user space.
 */

#include <linux/kdebug.h>
#include <linux/kprobes.h>
#include <trace/events/error_report.h>

#include "arch.h"
#include "host.h"

enum klp_fault_kind { KLP_WARNING, KLP_OOPS, KLP_KASAN, KLP_KFENCE, KLP_NR_KINDS };

static const char *const klp_kind_names[] = {
	[KLP_WARNING]	= "warning",
	[KLP_OOPS]	= "oops",
	[KLP_KASAN]	= "kasan",
	[KLP_KFENCE]	= "kfence",
};

/* How long faults are gathered for one uevent. */
#define KLP_FAULT_NOTICE_MS	100

/* A fault's place is an offset in the module's text, or this in init code, as that is freed. */
#define KLP_IN_INIT	(ULONG_MAX / KLP_NR_KINDS)

/* Protects changes to the list, and each &klp_faults.announced. Faults walk it under RCU. */
static DEFINE_MUTEX(klp_watched_mutex);
static LIST_HEAD(klp_watched);

/* 1 from a fault until the worker starts. Queuing it may fault too, and must not do so again. */
static atomic_t klp_announce_due;

/* One bit for each context that is counting a fault, as a patched unwinder could fault in turn. */
static DEFINE_PER_CPU(unsigned long, klp_counting);

unsigned long klp_faults_count(const struct klp_patch_rec *patch)
{
	/* Pairs with klp_count_fault(). */
	return atomic_long_read_acquire(&patch->faults.count);
}

/* Name the last fault's function in @name, and return its kind. There must have been one. */
static const char *klp_last_fault(const struct klp_patch_rec *patch, char name[KSYM_NAME_LEN])
{
	unsigned long last = READ_ONCE(patch->faults.last), place = last / KLP_NR_KINDS;

	if (place == KLP_IN_INIT)
		strscpy(name, "(init)", KSYM_NAME_LEN);
	else if (lookup_symbol_name(klp_module_range(patch->mod, MOD_TEXT).first + place, name))
		strscpy(name, "-", KSYM_NAME_LEN);
	return klp_kind_names[last % KLP_NR_KINDS];
}

/* Fill @page for sysfs, and return its length. */
size_t klp_faults_last(const struct klp_patch_rec *patch, char *page)
{
	char name[KSYM_NAME_LEN];
	const char *kind;

	if (!klp_faults_count(patch))
		return 0;
	kind = klp_last_fault(patch, name);
	return sysfs_emit(page, "%s %s\n", kind, name);
}

static void klp_announce(struct klp_patch_rec *patch)
{
	/* Too big for the stack. */
	static char name[KSYM_NAME_LEN], env[3][KSYM_NAME_LEN + 32];
	unsigned long count = klp_faults_count(patch);
	const char *kind;

	lockdep_assert_held(&klp_watched_mutex);

	if (count == patch->faults.announced)
		return;
	patch->faults.announced = count;
	kind = klp_last_fault(patch, name);
	pr_warn("'%s': fault %lu in its code: %s %s\n", patch->name, count, kind, name);

	snprintf(env[0], sizeof(env[0]), "LIVEPATCH_NAME=%s", patch->name);
	snprintf(env[1], sizeof(env[1]), "LIVEPATCH_FAULTS=%lu", count);
	snprintf(env[2], sizeof(env[2]), "LIVEPATCH_LAST_FAULT=%s %s", kind, name);
	sysfs_notify(patch->dir, NULL, "faults");
	kobject_uevent_env(patch->dir, KOBJ_CHANGE, (char *[]){ env[0], env[1], env[2], NULL });
}

static void klp_announce_work_fn(struct work_struct *work)
{
	struct klp_patch_rec *patch;

	/* Pairs with klp_fault(): either we see its count, or it sees this and calls us again. */
	atomic_xchg(&klp_announce_due, 0);

	guard(mutex)(&klp_watched_mutex);
	list_for_each_entry(patch, &klp_watched, faults.node)
		klp_announce(patch);
}

static DECLARE_DELAYED_WORK(klp_announce_work, klp_announce_work_fn);

static void klp_announce_soon(struct irq_work *work)
{
	queue_delayed_work(KLP_UNBOUND_WQ, &klp_announce_work,
			   msecs_to_jiffies(KLP_FAULT_NOTICE_MS));
}

static DEFINE_IRQ_WORK(klp_announce_irq_work, klp_announce_soon);

/* Count the faults of @patch. Its directory and module must stay until klp_faults_unwatch(). */
void klp_faults_watch(struct klp_patch_rec *patch)
{
	guard(mutex)(&klp_watched_mutex);
	list_add_tail_rcu(&patch->faults.node, &klp_watched);
}

/* Stop counting. A fault may still read @patch and its module: both are freed only after RCU. */
void klp_faults_unwatch(struct klp_patch_rec *patch)
{
	guard(mutex)(&klp_watched_mutex);
	list_del_rcu(&patch->faults.node);
	klp_announce(patch);
}

/**
 * struct klp_fault_walk - a walk up the faulting stack, to the first frame in a module
 * @mod: the module
 * @ip: the faulting instruction, if known
 * @found: there is such a frame
 * @place: where it is
 */
struct klp_fault_walk {
	const struct module *mod;
	unsigned long ip;
	bool found;
	unsigned long place;
};

static bool klp_fault_frame(void *cookie, unsigned long addr)
{
	struct klp_fault_walk *walk = cookie;

	/* A return address is past its call, and may be past its function. */
	if (addr != walk->ip)
		addr--;
	if (within_module_mem_type(addr, walk->mod, MOD_TEXT))
		walk->place = addr - klp_module_range(walk->mod, MOD_TEXT).first;
	else if (within_module_mem_type(addr, walk->mod, MOD_INIT_TEXT))
		walk->place = KLP_IN_INIT;
	else
		return true;
	walk->found = true;
	return false;
}

static bool klp_count_fault(struct klp_patch_rec *patch, enum klp_fault_kind kind,
			    struct pt_regs *regs)
{
	struct klp_fault_walk walk = { patch->mod, regs ? instruction_pointer(regs) : 0 };

	klp_walk_fault(klp_fault_frame, &walk, regs);
	if (!walk.found)
		return false;
	WRITE_ONCE(patch->faults.last, walk.place * KLP_NR_KINDS + kind);
	/* Pairs with klp_faults_count(): a reader that sees the count also sees "last". */
	atomic_long_inc_return_release(&patch->faults.count);
	return true;
}

/* The current context has faulted: at @regs, or else in a caller of this. */
static void klp_fault(enum klp_fault_kind kind, struct pt_regs *regs)
{
	unsigned long context = BIT(interrupt_context_level());
	struct klp_patch_rec *patch;
	bool blamed = false;

	guard(preempt)();
	/* Where RCU is not watching, nothing keeps a record from being freed. */
	if (!rcu_is_watching() || this_cpu_read(klp_counting) & context)
		return;
	this_cpu_or(klp_counting, context);

	rcu_read_lock();
	list_for_each_entry_rcu(patch, &klp_watched, faults.node)
		blamed |= klp_count_fault(patch, kind, regs);
	rcu_read_unlock();
	/* Pairs with klp_announce_work_fn(). */
	if (blamed && !atomic_xchg(&klp_announce_due, 1))
		irq_work_queue(&klp_announce_irq_work);

	this_cpu_and(klp_counting, ~context);
}

static void klp_on_report(void *data, enum error_detector detector, unsigned long id)
{
	if (detector == ERROR_DETECTOR_KASAN)
		klp_fault(KLP_KASAN, NULL);
	else if (detector == ERROR_DETECTOR_KFENCE)
		klp_fault(KLP_KFENCE, NULL);
	else
		klp_fault(KLP_WARNING, NULL);
}

/* This function must not be kprobed, as a kprobe's breakpoint runs the die notifiers too. */
static int klp_on_die(struct notifier_block *block, unsigned long event, void *data)
{
	const struct die_args *args = data;

	if (event == DIE_OOPS)
		klp_fault(KLP_OOPS, args->regs);
	return NOTIFY_DONE;
}

NOKPROBE_SYMBOL(klp_on_die);

static struct notifier_block klp_die_notifier = { .notifier_call = klp_on_die };

static int __init klp_faults_init(void)
{
	int err = register_die_notifier(&klp_die_notifier) ?:
		  register_trace_error_report_end(klp_on_report, NULL);

	WARN(err, pr_fmt("faults will not be counted (%d)\n"), err);
	return err;
}
subsys_initcall(klp_faults_init);
