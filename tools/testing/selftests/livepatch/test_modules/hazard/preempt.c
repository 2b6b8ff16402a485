// SPDX-License-Identifier: GPL-2.0
/*
 * Scenarios that preempt one call at each of its instructions in turn. They need
 * preempt=full.
 *
 * The test task single-steps the call with the trap flag. At each instruction an interrupt
 * wakes a thread of higher priority, the preemptor, which holds the CPU until the test
 * releases the test task's pid. Only instructions outside vmlinux count: those of modules,
 * and of ftrace's and BPF's trampolines.
 *
 * All this happens inside klpt_other(). The tests patch that function too, so that the task
 * cannot switch between two steps.
 */
#include <linux/irq_work.h>
#include <linux/kdebug.h>
#include <linux/kthread.h>
#include <linux/pgtable.h>
#include <linux/semaphore.h>
#include <linux/seq_file.h>

#include "hazard.h"

static struct task_struct *stepped_task;
static void (*make_call)(void);
static unsigned long entry, entry_sp, stopped_at;
static enum { BEFORE, INSIDE, RETURNED } progress;
static DEFINE_SEMAPHORE(preemptions, 0);
static bool finished;

static void wake_preemptor(struct irq_work *work)
{
	up(&preemptions);
}

static struct irq_work interrupt = IRQ_WORK_INIT_HARD(wake_preemptor);

static int preemptor(void *unused)
{
	while (!down_interruptible(&preemptions) && !READ_ONCE(finished)) {
		klpt_report("%pS", (void *)stopped_at);
		klpt_park_as(stepped_task->pid, KLPT_BUSY);
	}
	return 0;
}

static void note_step(struct pt_regs *regs)
{
	if (progress == BEFORE && regs->ip == entry) {
		entry_sp = regs->sp;
		progress = INSIDE;
	}
	if (progress != INSIDE)
		return;
	/*
	 * The call has returned if exactly its return address was popped. A higher sp proves
	 * nothing, since a context switch changes stacks before it changes current.
	 */
	if (regs->sp == entry_sp + sizeof(long)) {
		progress = RETURNED;
	} else if (regs->ip >= MODULES_VADDR) {
		stopped_at = regs->ip;
		irq_work_queue(&interrupt);
	}
}

static int on_trap(struct notifier_block *block, unsigned long event, void *data)
{
	struct pt_regs *regs = ((struct die_args *)data)->regs;

	if (event != DIE_DEBUG || user_mode(regs))
		return NOTIFY_DONE;
	if (current == stepped_task)
		note_step(regs);
	/* A context switch passes the trap flag to another task, and a popf can restore it. */
	if (current != stepped_task || progress == RETURNED)
		regs->flags &= ~X86_EFLAGS_TF;
	return NOTIFY_STOP;
}

static struct notifier_block trap_notifier = { .notifier_call = on_trap, .priority = INT_MAX };

static void step_one_call(struct klpt_call *unused)
{
	klpt_park(NULL);
	/* Repeat the call if a context switch cleared the trap flag before it returned. */
	do {
		progress = BEFORE;
		asm volatile("pushf; orq %0, (%%rsp); popf" : : "i" (X86_EFLAGS_TF) : "memory");
		make_call();
	} while (READ_ONCE(progress) != RETURNED && !klpt_ending());
}

static int step_through(void *function, void (*call_it)(void))
{
	struct task_struct *task = kthread_create_on_cpu(preemptor, NULL, 1, "klpt_preempt/%u");
	struct klpt_call outer = { .inside = step_one_call };

	if (IS_ERR(task))
		return PTR_ERR(task);
	stepped_task = current;
	entry = (unsigned long)function;
	make_call = call_it;
	finished = false;
	sched_set_fifo(task);
	wake_up_process(get_task_struct(task));
	set_cpus_allowed_ptr(current, cpumask_of(1));
	sched_set_fifo_low(current);
	register_die_notifier(&trap_notifier);

	klpt_other(&outer);

	unregister_die_notifier(&trap_notifier);
	WRITE_ONCE(finished, true);
	up(&preemptions);
	kthread_stop_put(task);
	klpt_report("done");
	return 0;
}

static void call_module(void)
{
	klpt_who(klpt_indirect(klpt_plain));
}

int klpt_walk_module(void)
{
	return step_through(klpt_plain, call_module);
}

static void call_vmlinux(void)
{
	int (*show)(struct seq_file *m, void *unused) = (void *)(unsigned long)klpt_address;
	char text[8];
	struct seq_file m = { .buf = text, .size = sizeof(text) };

	show(&m, NULL);
}

/* klpt_address is that of a seq_file's show function. */
int klpt_walk_vmlinux(void)
{
	return step_through((void *)(unsigned long)klpt_address, call_vmlinux);
}
