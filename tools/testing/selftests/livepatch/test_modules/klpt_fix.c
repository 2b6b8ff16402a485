// SPDX-License-Identifier: GPL-2.0
/*
 * A patch whose own code is hard to find on a stack, or that misbehaves, as its parameters
 * say. It replaces klpt_plain() and klpt_other() of klpt_hazard, and can wrap functions of
 * vmlinux. It is not marked, so it may make tail calls; klpt_marked is the marked build.
 */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/livepatch.h>
#include <linux/objtool.h>

#include "hazard/hazard.h"
#include "klpt_arch.h"

#define MAX_WRAPS 8

static char *shape = "plain";
module_param(shape, charp, 0);
MODULE_PARM_DESC(shape, "Which replacement of klpt_plain() to use: plain, or one from shapes[]");

static char *wrap[MAX_WRAPS];
static int nr_wraps;
module_param_array(wrap, charp, &nr_wraps, 0);
MODULE_PARM_DESC(wrap, "Functions of vmlinux to replace by wrappers that call the original");

static bool ran[MAX_WRAPS];
module_param_array(ran, bool, &nr_wraps, 0444);
MODULE_PARM_DESC(ran, "Shows whether each wrapper has run");

static char *catch;
module_param(catch, charp, 0);
MODULE_PARM_DESC(catch, "Tasks of this name park in the wrappers");

static char *own = "";
module_param(own, charp, 0);
MODULE_PARM_DESC(own, "Start a \"thread\" or \"work\" that parks here, then in klpt_plain()");

static char *stray = "";
module_param(stray, charp, 0);
MODULE_PARM_DESC(stray, "Start a task that nothing stops; see start_stray()");

static bool init_fails;
module_param(init_fails, bool, 0644);
MODULE_PARM_DESC(init_fails, "Stay in the init function until this is cleared, and then fail");

static bool replace;
module_param(replace, bool, 0);
MODULE_PARM_DESC(replace, "Be a cumulative patch");

static bool blind;
module_param(blind, bool, 0);
MODULE_PARM_DESC(blind, "Give the first wrapper a frame that cannot be unwound");

static bool locks;
module_param(locks, bool, 0);
MODULE_PARM_DESC(locks, "Park in pre_patch, and then take the lock of built-in parameters");

static bool entry_switch;
module_param(entry_switch, bool, 0);
MODULE_PARM_DESC(entry_switch, "Ask for tasks to switch at any entry");

static KLPT_PATCHABLE void fix_plain(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static KLPT_PATCHABLE void fix_other(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static KLPT_PATCHABLE void fix_split(struct klpt_call *call)
{
	klpt_split_body(call, KBUILD_MODNAME);
}

static KLPT_PATCHABLE void fix_helper(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

/* A tail call that stays in the module. */
static KLPT_PATCHABLE void fix_tail(struct klpt_call *call)
{
	fix_helper(call);
}

/* A tail call that leaves the module. */
static KLPT_PATCHABLE void fix_away(struct klpt_call *call)
{
	call->inside(call);
}

/* A tail call that leaves the module, and passes a callback that leads back into it. */
static KLPT_PATCHABLE void fix_detour(struct klpt_call *call)
{
	klpt_detour(call, fix_helper);
}

static KLPT_PATCHABLE void fix_sleeper(struct klpt_call *call)
{
	klpt_park(NULL);
	klpt_body(call, KBUILD_MODNAME);
}

/* Like fix_detour(), but the task sleeps once it is back. */
static KLPT_PATCHABLE void fix_detour_sleep(struct klpt_call *call)
{
	klpt_detour(call, fix_sleeper);
}

/* The static call shows whether the module loader still maintains this module's code. */
static KLPT_PATCHABLE void fix_hooked(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
	static_call(klpt_hook)(call);
	barrier();
}

static const struct {
	const char *name;
	klpt_func_t *func;
} shapes[] = {
	{ "split", fix_split }, { "tail", fix_tail }, { "away", fix_away },
	{ "detour", fix_detour }, { "detour_sleep", fix_detour_sleep }, { "hooked", fix_hooked },
};

#define DEFINE_WRAPPER(n)								\
DEFINE_STATIC_CALL_NULL(klpt_original##n, klpt_any_func_t);				\
static KLPT_PATCHABLE long fix_wrap##n(long a, long b, long c, long d, long e, long f)	\
{											\
	ran[n] = true;									\
	if (catch && !strcmp(current->comm, catch))					\
		klpt_park(NULL);								\
	return klpt_call_past(klpt_original##n, a, b, c, d, e, f);			\
}

DEFINE_WRAPPER(0);
DEFINE_WRAPPER(1);
DEFINE_WRAPPER(2);
DEFINE_WRAPPER(3);
DEFINE_WRAPPER(4);
DEFINE_WRAPPER(5);
DEFINE_WRAPPER(6);
DEFINE_WRAPPER(7);

/* Calls the first wrapper. Like a BPF trampoline, it has no unwind data. */
static KLPT_PATCHABLE long fix_blind(long a, long b, long c, long d, long e, long f)
{
	long result;

	klpt_toggle_frame_link();
	result = fix_wrap0(a, b, c, d, e, f);
	klpt_toggle_frame_link();
	return result;
}

STACK_FRAME_NON_STANDARD(fix_blind);

#define WRAPPER(n) { fix_wrap##n, &STATIC_CALL_KEY(klpt_original##n), \
		     STATIC_CALL_TRAMP_ADDR(klpt_original##n) }

static const struct {
	klpt_any_func_t *func;
	struct static_call_key *key;
	void *trampoline;
} wrappers[MAX_WRAPS] = {
	WRAPPER(0), WRAPPER(1), WRAPPER(2), WRAPPER(3),
	WRAPPER(4), WRAPPER(5), WRAPPER(6), WRAPPER(7),
};

/* The pre_patch callback: point each wrapper just past the ftrace site of its original. */
static int find_originals(struct klp_object *obj)
{
	if (locks) {
		klpt_park(NULL);
		kernel_param_lock(NULL);
		kernel_param_unlock(NULL);
	}
	for (int i = 0; i < nr_wraps; i++)
		__static_call_update(wrappers[i].key, wrappers[i].trampoline,
				     klpt_past_site(obj->funcs[i].old_func));
	return 0;
}

static struct klp_func hazard_funcs[] = {
	{ .old_name = "klpt_plain", .new_func = fix_plain },
	{ .old_name = "klpt_other", .new_func = fix_other },
	{ }
};

static struct klp_func vmlinux_funcs[MAX_WRAPS + 1];

static struct klp_object objs[] = {
	{ .name = "klpt_hazard", .funcs = hazard_funcs },
	{ .funcs = vmlinux_funcs, .callbacks.pre_patch = find_originals },
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static KLPT_PATCHABLE int fix_own_thread(void *unused)
{
	struct klpt_call call = { .inside = klpt_park };

	klpt_detour(&(struct klpt_call){ .inside = klpt_park }, fix_helper);
	klpt_indirect(klpt_plain)(&call);
	klpt_park(NULL);
	return 0;
}

static void fix_own_work(struct work_struct *work)
{
	fix_own_thread(NULL);
}

static DECLARE_WORK(own_work, fix_own_work);
static struct task_struct *own_thread;

/* Start a thread or work item that the exit function stops, as a correct patch would. */
static int start_own(void)
{
	if (!strcmp(own, "work"))
		queue_work(system_unbound_wq, &own_work);
	if (strcmp(own, "thread"))
		return 0;
	own_thread = kthread_run(fix_own_thread, NULL, "klpt_own");
	if (IS_ERR(own_thread))
		return PTR_ERR(own_thread);
	get_task_struct(own_thread);
	return 0;
}

static KLPT_PATCHABLE int fix_stray_thread(void *busy)
{
	struct klpt_call call = { };

	klpt_park_as(current->pid, busy ? KLPT_BUSY : KLPT_SLEEPING);
	static_call(klpt_hook)(&call);
	klpt_report("%s", call.who);
	return 0;
}

static KLPT_PATCHABLE void fix_stray_return(struct klpt_call *call)
{
	static_call(klpt_hook)(call);
	klpt_report("%s", call->who);
}

/* The thread parks in the tail call, with no frame in this module, and then comes back. */
static KLPT_PATCHABLE void fix_stray_away(struct klpt_call *call)
{
	klpt_detour(call, fix_stray_return);
}

static void fix_stray_work(struct work_struct *work)
{
	fix_stray_thread(NULL);
}

/* Start a task that the exit function does not stop, as a buggy patch might. */
static int start_stray(void)
{
	static struct klpt_call call = { .inside = klpt_park };
	static DECLARE_WORK(work, fix_stray_work);
	struct task_struct *task = NULL;

	if (!strcmp(stray, "work"))
		queue_work(system_unbound_wq, &work);
	if (!strcmp(stray, "thread"))
		task = kthread_run(fix_stray_thread, NULL, "klpt_task");
	if (!strcmp(stray, "busy"))
		task = kthread_run(fix_stray_thread, &call, "klpt_task");
	if (!strcmp(stray, "away"))
		task = kthread_run((void *)fix_stray_away, &call, "klpt_task");
	if (!strcmp(stray, "replacement"))
		task = kthread_run((void *)fix_plain, &call, "klpt_task");
	return PTR_ERR_OR_ZERO(task);
}

static int __init klpt_fix_init(void)
{
	int err;

	for (int i = 0; i < ARRAY_SIZE(shapes); i++) {
		if (!strcmp(shape, shapes[i].name))
			hazard_funcs[0].new_func = shapes[i].func;
	}
	for (int i = 0; i < nr_wraps; i++) {
		vmlinux_funcs[i].old_name = wrap[i];
		vmlinux_funcs[i].new_func = wrappers[i].func;
	}
	if (blind)
		vmlinux_funcs[0].new_func = fix_blind;
	patch.replace = replace;
	patch.entry_switch = entry_switch;
	if (!init_fails)
		return klp_enable_patch(&patch) ?: start_own() ?: start_stray();

	err = klp_enable_patch(&patch) ?: start_stray();
	while (!err && READ_ONCE(init_fails))
		msleep(20);
	return err ?: -EIO;
}
module_init(klpt_fix_init);

static void __exit klpt_fix_exit(void)
{
	pr_info(KBUILD_MODNAME ": exit, with the patch %s\n",
		patch.enabled || objs[0].patched ? "in force" : "out");
	if (*own)
		klpt_end();
	if (own_thread)
		kthread_stop_put(own_thread);
	flush_work(&own_work);
}
module_exit(klpt_fix_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch with awkward new code");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
