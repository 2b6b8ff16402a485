// SPDX-License-Identifier: GPL-2.0
/* Functions of awkward shapes, and the scenarios that park in them. */
#include <linux/anon_inodes.h>
#include <linux/delay.h>
#include <linux/file.h>
#include <linux/kthread.h>
#include <linux/livepatch.h>
#include <linux/mm.h>
#include <linux/mman.h>
#include <linux/objtool.h>
#include <linux/stacktrace.h>
#include <linux/uaccess.h>

#include "hazard.h"

#define DEPTH 200

KLPT_PATCHABLE void klpt_plain(struct klpt_call *call)
{
	klpt_body(call, "old");
}
EXPORT_SYMBOL_GPL(klpt_plain);

KLPT_PATCHABLE void klpt_other(struct klpt_call *call)
{
	klpt_body(call, "old");
}

/* For a patch to leave its module by a tail call, and come back in at @then. */
void klpt_detour(struct klpt_call *call, klpt_func_t *then)
{
	if (call->inside)
		call->inside(call);
	call->inside = NULL;
	then(call);
}
EXPORT_SYMBOL_GPL(klpt_detour);

static void first_hook(struct klpt_call *call)
{
	strscpy(call->who, "first hook");
}

static void second_hook(struct klpt_call *call)
{
	strscpy(call->who, "second hook");
}

/* The loader stops updating a module's static calls as it takes the module apart. */
DEFINE_STATIC_CALL(klpt_hook, first_hook);
EXPORT_STATIC_CALL_GPL(klpt_hook);

static int scenario_rehook(void)
{
	static_call_update(klpt_hook, second_hook);
	return 0;
}

static int scenario_outside(void)
{
	return 0;
}

static int scenario_hold(void)
{
	return klpt_enter(klpt_plain, klpt_park);
}

static KLPT_PATCHABLE void klpt_caller(struct klpt_call *call)
{
	klpt_plain(call);
	barrier();
}

static int scenario_hold_callee(void)
{
	return klpt_enter(klpt_caller, klpt_park);
}

static int scenario_hold_indirect(void)
{
	return klpt_enter(klpt_indirect(klpt_plain), klpt_park);
}

static KLPT_PATCHABLE void klpt_sibling(struct klpt_call *call)
{
	klpt_plain(call);
}

static int scenario_hold_sibling(void)
{
	return klpt_enter(klpt_sibling, klpt_park);
}

static KLPT_PATCHABLE void klpt_away(struct klpt_call *call)
{
	call->inside(call);
}

/* Park in a tail call of the original, which has then left no frame. */
static int scenario_away(void)
{
	return klpt_enter(klpt_away, klpt_park);
}

/* Go on into the klpt_func_t at klpt_address, which is read only then. */
static int scenario_visit(void)
{
	scenario_hold();
	return klpt_enter((klpt_func_t *)(unsigned long)klpt_address, klpt_park);
}

static void occupy_worker(struct work_struct *work)
{
	msleep(200);
}

/* Have the unbound pool start workers, and then prefer those. */
static int scenario_new_workers(void)
{
	static struct work_struct works[8];

	for (int i = 0; i < ARRAY_SIZE(works); i++) {
		INIT_WORK(&works[i], occupy_worker);
		queue_work(system_unbound_wq, &works[i]);
	}
	for (int i = 0; i < ARRAY_SIZE(works); i++)
		flush_work(&works[i]);
	return 0;
}

static int scenario_exit(void)
{
	kthread_complete_and_exit(NULL, 0);
}

static void park_busy(struct klpt_call *unused)
{
	klpt_park_as(current->pid, KLPT_BUSY);
}

static int scenario_running(void)
{
	return klpt_enter(klpt_plain, park_busy);
}

static void park_spinning(struct klpt_call *unused)
{
	klpt_park_as(current->pid, KLPT_SPINNING);
}

static int scenario_spin(void)
{
	set_cpus_allowed_ptr(current, cpumask_of(1));
	return klpt_enter(klpt_indirect(klpt_plain), park_spinning);
}

/* No model is enough: 6.12 preempts for a moment whenever the cond_resched() hook goes. */
static int scenario_stuck(void)
{
	set_cpus_allowed_ptr(current, cpumask_of(1));
	return klpt_park_as(current->pid, KLPT_NO_PREEMPT);
}

/* Once released, keep CPU 1 from all ordinary tasks until this one has been switched. */
static int scenario_hog(void)
{
	set_cpus_allowed_ptr(current, cpumask_of(1));
	sched_set_fifo_low(current);
	scenario_hold();
	while (klp_patch_pending(current) && !klpt_ending())
		cond_resched();
	sched_set_normal(current, 0);
	return klpt_enter(klpt_plain, NULL);
}

static void park_interruptibly(struct klpt_call *unused)
{
	klpt_park_as(current->pid, KLPT_INTERRUPTIBLE);
}

static int scenario_restart(void)
{
	klpt_enter(klpt_plain, park_interruptibly);
	return signal_pending(current) ? -ERESTARTSYS : 0;
}

static void sleep_briefly(struct klpt_call *unused)
{
	msleep(20);
}

static int scenario_loop(void)
{
	while (!klpt_ending())
		klpt_enter(klpt_plain, sleep_briefly);
	return 0;
}

static int scenario_loop_indirect(void)
{
	while (!klpt_ending())
		klpt_enter(klpt_indirect(klpt_plain), sleep_briefly);
	return 0;
}

/* Between two calls, let the transition wait long enough to try the entries. */
static void busy_wait(void)
{
	unsigned long end = jiffies + 3;

	while (time_before(jiffies, end))
		cpu_relax();
}

/* Report how many rounds were made, and in how many the two calls ran different code. */
static void count_pair(const struct klpt_call *begin, const struct klpt_call *end)
{
	static unsigned int rounds, mixed;

	mixed += !!strcmp(begin->who, end->who);
	klpt_report("%s rounds=%u mixed=%u", end->who, ++rounds, mixed);
}

/* A pair that never sleeps, on CPU 1. Only the cond_resched() is a place to switch. */
static int scenario_pair(void)
{
	set_cpus_allowed_ptr(current, cpumask_of(1));
	while (!klpt_ending()) {
		struct klpt_call begin = { }, end = { };

		rcu_read_lock();
		klpt_plain(&begin);
		busy_wait();
		klpt_other(&end);
		rcu_read_unlock();
		count_pair(&begin, &end);
		cond_resched();
	}
	return 0;
}

/* One function as both halves of a pair. It sleeps in the second. */
static int scenario_pair_of_one(void)
{
	while (!klpt_ending()) {
		struct klpt_call begin = { }, end = { .inside = sleep_briefly };

		klpt_plain(&begin);
		busy_wait();
		klpt_plain(&end);
		count_pair(&begin, &end);
	}
	return 0;
}

static klpt_func_t klpt_pong;

static KLPT_PATCHABLE void klpt_ping(struct klpt_call *call)
{
	sleep_briefly(call);
	if (!klpt_ending())
		klpt_pong(call);
}

static KLPT_PATCHABLE void klpt_pong(struct klpt_call *call)
{
	klpt_report("old");
	klpt_ping(call);
}

/* One call that never returns, and never has more than one frame. */
static int scenario_cycle(void)
{
	return klpt_enter(klpt_ping, NULL);
}

/* Never seen outside klpt_plain() while it sleeps, nor seen running. */
static int scenario_rounds(void)
{
	while (!klpt_ending()) {
		scenario_hold();
		cond_resched();
	}
	return 0;
}

static void call_other_until_end(struct klpt_call *unused)
{
	while (!klpt_ending()) {
		klpt_enter(klpt_other, NULL);
		sleep_briefly(NULL);
	}
}

static int scenario_stay(void)
{
	return klpt_enter(klpt_plain, call_other_until_end);
}

static KLPT_PATCHABLE void klpt_tail(struct klpt_call *call)
{
	call->inside(call);
	klpt_plain(call);
}

/* Enter klpt_plain() by a tail call, and then by a proper one. */
static int scenario_tail(void)
{
	klpt_enter(klpt_tail, klpt_park);
	return klpt_enter(klpt_plain, klpt_park);
}

static KLPT_PATCHABLE void klpt_recurse(struct klpt_call *call)
{
	struct klpt_call inner = { .inside = call->inside, .who = "nobody" };

	call->inside(call);
	if (!call->who[0]) {
		klpt_recurse(&inner);
		klpt_report("%s", inner.who);
		call->inside(call);
	}
	strscpy(call->who, "old");
}

static int scenario_recurse(void)
{
	return klpt_enter(klpt_recurse, klpt_park);
}

static KLPT_PATCHABLE void klpt_descend(unsigned int depth)
{
	static unsigned long frames[2 * DEPTH];

	if (depth) {
		klpt_descend(depth - 1);
	} else {
		klpt_report("%u", stack_trace_save(frames, ARRAY_SIZE(frames), 0));
		klpt_park(NULL);
	}
	barrier();
}

static void descend(struct klpt_call *unused)
{
	klpt_descend(DEPTH);
}

static int scenario_deep(void)
{
	return klpt_enter(klpt_other, descend);
}

/* Clang would keep only the alias's name. */
static __used KLPT_PATCHABLE void klpt_split(struct klpt_call *call)
{
	klpt_split_body(call, "old");
}

klpt_func_t klpt_split_alias __alias(klpt_split);

static int scenario_split(void)
{
	return klpt_enter(klpt_split, klpt_park);
}

static KLPT_PATCHABLE void klpt_twin(struct klpt_call *call)
{
	klpt_split_body(call, "old");
}

static int scenario_twin1(void)
{
	return klpt_enter(klpt_twin, klpt_park);
}

static noinline void __noreturn park_and_exit(void)
{
	klpt_park(NULL);
	kthread_complete_and_exit(NULL, 0);
}

static KLPT_PATCHABLE void klpt_last_call(struct klpt_call *call)
{
	park_and_exit();
}

static int scenario_last_call(void)
{
	/* objtool objects to code after a direct call that cannot return. */
	return klpt_enter(klpt_indirect(klpt_last_call), NULL);
}

static KLPT_PATCHABLE void klpt_blind(void)
{
	klpt_toggle_frame_link();
	klpt_park(NULL);
	klpt_toggle_frame_link();
}

/* With no unwind data, no unwinder can vouch for the frames beyond this one. */
STACK_FRAME_NON_STANDARD(klpt_blind);

static int scenario_blind(void)
{
	klpt_blind();
	return 0;
}

static KLPT_PATCHABLE void klpt_above_blind(struct klpt_call *unused)
{
	klpt_blind();
	barrier();
}

/* Once released, go into the klpt_func_t at klpt_address, and park out of the unwinder's sight. */
static int scenario_visit_blind(void)
{
	klpt_park(NULL);
	return klpt_enter((klpt_func_t *)(unsigned long)klpt_address, klpt_above_blind);
}

/* klpt_address is that of a klp_kunit_split(). */
static int scenario_split_vmlinux(void)
{
	void (*split)(klpt_func_t *visit, void *data) = (void *)(unsigned long)klpt_address;

	split(klpt_park, NULL);
	return 0;
}

static u8 __user *slow_page;

static KLPT_PATCHABLE void klpt_fault(struct klpt_call *call)
{
	u8 __user *page = slow_page;

	strscpy(call->who, "old");
	if (!user_access_begin(page, 1))
		return;
	/* Unlike put_user(), this faults in the function itself. */
	unsafe_put_user(0, page, out);
out:
	user_access_end();
}

static vm_fault_t slow_fault(struct vm_fault *vmf)
{
	klpt_park(NULL);
	return VM_FAULT_SIGBUS;
}

static const struct vm_operations_struct slow_vm_ops = { .fault = slow_fault };

static int slow_mmap(struct file *file, struct vm_area_struct *vma)
{
	vma->vm_ops = &slow_vm_ops;
	return 0;
}

static const struct file_operations slow_fops = { .owner = THIS_MODULE, .mmap = slow_mmap };

/* For user tasks only. */
static int scenario_fault(void)
{
	struct file *file = anon_inode_getfile("klpt_slow", &slow_fops, NULL, O_RDWR);
	unsigned long address;

	if (IS_ERR(file))
		return PTR_ERR(file);
	address = vm_mmap(file, 0, PAGE_SIZE, PROT_WRITE, MAP_SHARED, 0);
	fput(file);
	if (IS_ERR_VALUE(address))
		return address;
	slow_page = (u8 __user *)address;
	klpt_enter(klpt_fault, NULL);
	return vm_munmap(address, PAGE_SIZE);
}

static const struct {
	const char *name;
	int (*run)(void);
} scenarios[] = {
	{ "away", scenario_away },
	{ "blind", scenario_blind },
	{ "cycle", scenario_cycle },
	{ "deep", scenario_deep },
	{ "exit", scenario_exit },
	{ "fault", scenario_fault },
	{ "hog", scenario_hog },
	{ "hold", scenario_hold },
	{ "hold_callee", scenario_hold_callee },
	{ "hold_indirect", scenario_hold_indirect },
	{ "hold_sibling", scenario_hold_sibling },
	{ "last_call", scenario_last_call },
	{ "loop", scenario_loop },
	{ "loop_indirect", scenario_loop_indirect },
	{ "new_workers", scenario_new_workers },
	{ "outside", scenario_outside },
	{ "pair", scenario_pair },
	{ "pair_of_one", scenario_pair_of_one },
	{ "recurse", scenario_recurse },
	{ "rehook", scenario_rehook },
	{ "restart", scenario_restart },
	{ "rounds", scenario_rounds },
	{ "running", scenario_running },
	{ "spin", scenario_spin },
	{ "stuck", scenario_stuck },
	{ "split", scenario_split },
	{ "split_vmlinux", scenario_split_vmlinux },
	{ "stay", scenario_stay },
	{ "tail", scenario_tail },
	{ "twin1", scenario_twin1 },
	{ "twin2", klpt_twin2 },
	{ "visit", scenario_visit },
	{ "visit_blind", scenario_visit_blind },
#ifdef CONFIG_X86
	{ "nmis", klpt_nmis },
	{ "walk_module", klpt_walk_module },
	{ "walk_vmlinux", klpt_walk_vmlinux },
#endif
};

int klpt_run_scenario(const char *scenario)
{
	for (int i = 0; i < ARRAY_SIZE(scenarios); i++) {
		if (!strcmp(scenario, scenarios[i].name))
			return scenarios[i].run();
	}
	return -EINVAL;
}
