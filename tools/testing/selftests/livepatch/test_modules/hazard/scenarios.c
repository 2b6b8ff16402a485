// SPDX-License-Identifier: GPL-2.0
/*
 * Functions whose frames are hard to find on a stack, and the scenarios that park a task in
 * them. A test names a scenario as in scenarios[], at the end of this file.
 */
#include <linux/anon_inodes.h>
#include <linux/cpuhotplug.h>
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

/* A patch tail-calls this to leave its module, and comes back into it at @then. */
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

/*
 * The module loader stops updating a module's static calls when it starts to free the
 * module. So a patch that still follows this one has not been taken apart.
 */
DEFINE_STATIC_CALL(klpt_hook, first_hook);
EXPORT_STATIC_CALL_GPL(klpt_hook);

static int scenario_rehook(void)
{
	static_call_update(klpt_hook, second_hook);
	return 0;
}

/* Do nothing. A spawned thread then parks outside all patchable code. */
static int scenario_outside(void)
{
	return 0;
}

/* Park inside klpt_plain(). */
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

/* Park inside klpt_plain(), reached by a tail call from klpt_sibling(). */
static int scenario_hold_sibling(void)
{
	return klpt_enter(klpt_sibling, klpt_park);
}

static KLPT_PATCHABLE void klpt_away(struct klpt_call *call)
{
	call->inside(call);
}

/* Park in a function that klpt_away() tail-called, so that klpt_away() has no frame. */
static int scenario_away(void)
{
	return klpt_enter(klpt_away, klpt_park);
}

/* Park in klpt_plain(), then in the function at klpt_address, which the test can set meanwhile. */
static int scenario_visit(void)
{
	scenario_hold();
	return klpt_enter((klpt_func_t *)(unsigned long)klpt_address, klpt_park);
}

static void occupy_worker(struct work_struct *work)
{
	msleep(200);
}

/* Make the unbound pool start new workers, which it will then prefer for later work. */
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

/*
 * Spin on CPU 1 with preemption off. Choosing preempt=none would not do: Linux 6.12 preempts
 * for a moment whenever the cond_resched() hook is removed.
 */
static int scenario_stuck(void)
{
	set_cpus_allowed_ptr(current, cpumask_of(1));
	return klpt_park_as(current->pid, KLPT_NO_PREEMPT);
}

/* Park in klpt_plain(). Once released, monopolise CPU 1 until this task has been switched. */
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

/* Park in klpt_plain() until a signal comes, and then have the system call restarted. */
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

/* Spin between two calls, long enough for a transition to start switching tasks at entries. */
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

/*
 * Call klpt_plain() and klpt_other() as a pair, in a loop on CPU 1 that never sleeps. The
 * task may switch only at the cond_resched(), never between the two calls.
 */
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

/* Call klpt_plain() twice as a pair, and sleep only inside the second call. */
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

/* klpt_ping() and klpt_pong() tail-call each other, so one endless call has only one frame. */
static int scenario_cycle(void)
{
	return klpt_enter(klpt_ping, NULL);
}

/*
 * Park in klpt_plain() again and again. The task sleeps nowhere else, and runs too briefly
 * to be seen running, so it must switch in the cond_resched() between two rounds.
 */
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

/* Stay inside klpt_plain(), and keep calling klpt_other() from there. */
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

/* Park DEPTH frames below klpt_other(), and report the depth of the stack. */
static int scenario_deep(void)
{
	return klpt_enter(klpt_other, descend);
}

/* Without __used, Clang would keep only the name of the alias below. */
static __used KLPT_PATCHABLE void klpt_split(struct klpt_call *call)
{
	klpt_split_body(call, "old");
}

klpt_func_t klpt_split_alias __alias(klpt_split);

/* Park in the cold part of klpt_split(). */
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

/* The call is this function's last instruction, so its return address is past the function. */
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

/* Drop the unwind data, so that any stack with this frame on it is unreliable. */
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

/* Once released, call the function at klpt_address, and park in it with an unreliable stack. */
static int scenario_visit_blind(void)
{
	klpt_park(NULL);
	return klpt_enter((klpt_func_t *)(unsigned long)klpt_address, klpt_above_blind);
}

/* Park in the cold part of a function of vmlinux: the klp_kunit_split() at klpt_address. */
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

/* Park in a page fault that klpt_fault() takes. Only a user task can run this. */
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

static void work_and_yield(struct klpt_call *unused)
{
	mdelay(1);
	cond_resched();
}

/* Call klpt_plain() in a loop that never sleeps, and yields only inside that function. */
static int scenario_busy_loop(void)
{
	while (!klpt_ending())
		klpt_enter(klpt_plain, work_and_yield);
	return 0;
}

/* Loop as KVM does for a virtual CPU: with no cond_resched(), until there is a signal. */
static int scenario_guest(void)
{
	while (!klpt_ending() && !signal_pending(current)) {
		preempt_disable();
		klpt_enter(klpt_plain, NULL);
		mdelay(1);
		preempt_enable();
		if (need_resched())
			schedule();
	}
	return klpt_ending() ? 0 : -EINTR;
}

static int scenario_tasks_rcu(void)
{
	klpt_report("waiting");
	synchronize_rcu_tasks();
	klpt_report("done");
	return 0;
}

static int park_before_cpu_starts(unsigned int cpu)
{
	klpt_park(NULL);
	return 0;
}

/* While this task is parked, whoever brings a CPU up parks too, with the hotplug lock held. */
static int scenario_slow_cpu(void)
{
	int state = cpuhp_setup_state_nocalls(CPUHP_BP_PREPARE_DYN, "klpt:prepare",
					      park_before_cpu_starts, NULL);

	if (state < 0)
		return state;
	klpt_park(NULL);
	cpuhp_remove_state_nocalls(state);
	return 0;
}

static const struct {
	const char *name;
	int (*run)(void);
} scenarios[] = {
	{ "away", scenario_away },
	{ "blind", scenario_blind },
	{ "busy_loop", scenario_busy_loop },
	{ "cycle", scenario_cycle },
	{ "deep", scenario_deep },
	{ "exit", scenario_exit },
	{ "fault", scenario_fault },
	{ "guest", scenario_guest },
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
	{ "slow_cpu", scenario_slow_cpu },
	{ "spin", scenario_spin },
	{ "stuck", scenario_stuck },
	{ "split", scenario_split },
	{ "split_vmlinux", scenario_split_vmlinux },
	{ "stay", scenario_stay },
	{ "tail", scenario_tail },
	{ "tasks_rcu", scenario_tasks_rcu },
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
