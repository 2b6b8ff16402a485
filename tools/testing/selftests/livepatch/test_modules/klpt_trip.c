// SPDX-License-Identifier: GPL-2.0
/*
 * A target for the tests of fault counting. On request it calls klpt_two(), and from there
 * klpt_one(), in a task, an interrupt or an NMI, and can warn from inside them.
 */
#include <linux/irq_work.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/nmi.h>
#include <trace/events/error_report.h>

#ifdef CONFIG_X86
#include <asm/apic.h>
#endif

#include "klpt.h"

#define BURST 1000

static bool warn;
module_param(warn, bool, 0644);
MODULE_PARM_DESC(warn, "Warn in this module's code, below klpt_one()");

static bool quiet;
module_param(quiet, bool, 0644);
MODULE_PARM_DESC(quiet, "Only fire the tracepoint that ends a warning, which is much faster");

static KLPT_PATCHABLE void klpt_one(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_two(struct klpt_call *call)
{
	klpt_body(call, "old");
}

static KLPT_PATCHABLE void klpt_trip(struct klpt_call *call)
{
	if (quiet)
		trace_error_report_end(ERROR_DETECTOR_WARN, 0);
	else
		WARN_ON(warn);
}

static void call_one(struct klpt_call *call)
{
	klpt_one(&(struct klpt_call){ .inside = klpt_trip });
}

static void call_both(void)
{
	klpt_two(&(struct klpt_call){ .inside = call_one });
}

/*
 * The patch klpt_faulty can oops in this call, which kills the task. So the call gets a thread of
 * its own, which holds no lock.
 */
static int task_fn(void *started)
{
	complete(started);
	call_both();
	return 0;
}

static int in_a_task(void)
{
	DECLARE_COMPLETION_ONSTACK(started);
	struct task_struct *task = kthread_create(task_fn, &started, KBUILD_MODNAME);

	if (IS_ERR(task))
		return PTR_ERR(task);
	wake_up_process(get_task_struct(task));
	wait_for_completion(&started);
	kthread_stop_put(task);
	return 0;
}

static void irq_fn(struct irq_work *work)
{
	call_both();
}

static int in_an_irq(void)
{
	struct irq_work work = IRQ_WORK_INIT_HARD(irq_fn);

	irq_work_queue(&work);
	irq_work_sync(&work);
	return 0;
}

#ifdef CONFIG_X86
static DEFINE_PER_CPU(bool, nmi_asked);

static int nmi_fn(unsigned int type, struct pt_regs *regs)
{
	if (!this_cpu_read(nmi_asked))
		return NMI_DONE;
	call_both();
	this_cpu_write(nmi_asked, false);
	return NMI_HANDLED;
}

static int in_an_nmi(void)
{
	guard(preempt)();
	this_cpu_write(nmi_asked, true);
	__apic_send_IPI_mask(cpumask_of(smp_processor_id()), NMI_VECTOR);
	while (this_cpu_read(nmi_asked))
		cpu_relax();
	return 0;
}

static int __init klpt_trip_init(void)
{
	return register_nmi_handler(NMI_LOCAL, nmi_fn, 0, KBUILD_MODNAME);
}
module_init(klpt_trip_init);

static void __exit klpt_trip_exit(void)
{
	unregister_nmi_handler(NMI_LOCAL, KBUILD_MODNAME);
}
module_exit(klpt_trip_exit);
#else
static int in_an_nmi(void)
{
	return -EOPNOTSUPP;
}
#endif

static void burst_fn(void *unused)
{
	call_both();
}

static int on_all_cpus(void)
{
	for (int i = 0; i < BURST; i++) {
		on_each_cpu(burst_fn, NULL, true);
		cond_resched();
	}
	return 0;
}

static int set_run(const char *context, const struct kernel_param *param)
{
	if (sysfs_streq(context, "task"))
		return in_a_task();
	if (sysfs_streq(context, "irq"))
		return in_an_irq();
	if (sysfs_streq(context, "nmi"))
		return in_an_nmi();
	return sysfs_streq(context, "burst") ? on_all_cpus() : -EINVAL;
}

module_param_call(run, set_run, NULL, NULL, 0200);
MODULE_PARM_DESC(run, "Make the call in a task, irq or nmi; or burst: 1000 times on each CPU");

MODULE_DESCRIPTION("Livepatch selftest: a target that faults on request");
MODULE_LICENSE("GPL");
