// SPDX-License-Identifier: GPL-2.0
/* A patch for klpt_hazard and vmlinux, whose new code has awkward shapes of its own. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/livepatch.h>
#include <linux/static_call.h>

#include <asm/ibt.h>

#include "hazard/hazard.h"

#define MAX_WRAPS 8

static char *shape = "plain";
module_param(shape, charp, 0);
MODULE_PARM_DESC(shape, "The new klpt_plain(): plain, split, tail, away or detour");

static char *wrap[MAX_WRAPS];
static int nr_wraps;
module_param_array(wrap, charp, &nr_wraps, 0);
MODULE_PARM_DESC(wrap, "Functions of vmlinux to replace by code that goes on to the original");

static bool ran[MAX_WRAPS];
module_param_array(ran, bool, &nr_wraps, 0444);
MODULE_PARM_DESC(ran, "Set to whether the new code of each has run");

static char *catch;
module_param(catch, charp, 0);
MODULE_PARM_DESC(catch, "Tasks of this name park in that code");

static char *own = "";
module_param(own, charp, 0);
MODULE_PARM_DESC(own, "Start a \"thread\" or \"work\" that parks here, then in klpt_plain()");

static bool doomed;
module_param(doomed, bool, 0644);
MODULE_PARM_DESC(doomed, "Stay in the init function until this is cleared, and then fail");

static bool replace;
module_param(replace, bool, 0);
MODULE_PARM_DESC(replace, "Be a cumulative patch");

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

static KLPT_PATCHABLE void fix_tail(struct klpt_call *call)
{
	fix_helper(call);
}

/* A tail call that leaves the module. */
static KLPT_PATCHABLE void fix_away(struct klpt_call *call)
{
	call->inside(call);
}

static KLPT_PATCHABLE void fix_detour(struct klpt_call *call)
{
	klpt_detour(call, fix_helper);
}

typedef long any_func_t(long a, long b, long c, long d, long e, long f);

/* Under IBT only a direct call can lead into the middle of a function. */
#define DEFINE_WRAPPER(n)								\
DEFINE_STATIC_CALL_NULL(klpt_original##n, any_func_t);					\
static KLPT_PATCHABLE long fix_wrap##n(long a, long b, long c, long d, long e, long f)	\
{											\
	ran[n] = true;									\
	if (catch && !strcmp(current->comm, catch))					\
		klpt_park(NULL);								\
	return static_call(klpt_original##n)(a, b, c, d, e, f);				\
}

DEFINE_WRAPPER(0);
DEFINE_WRAPPER(1);
DEFINE_WRAPPER(2);
DEFINE_WRAPPER(3);
DEFINE_WRAPPER(4);
DEFINE_WRAPPER(5);
DEFINE_WRAPPER(6);
DEFINE_WRAPPER(7);

#define WRAPPER(n) { fix_wrap##n, &STATIC_CALL_KEY(klpt_original##n), \
		     STATIC_CALL_TRAMP_ADDR(klpt_original##n) }

static const struct {
	any_func_t *func;
	struct static_call_key *key;
	void *trampoline;
} wrappers[MAX_WRAPS] = {
	WRAPPER(0), WRAPPER(1), WRAPPER(2), WRAPPER(3),
	WRAPPER(4), WRAPPER(5), WRAPPER(6), WRAPPER(7),
};

/* Aim each wrapper just past the ftrace site of its original. */
static int find_originals(struct klp_object *obj)
{
	for (int i = 0; i < nr_wraps; i++) {
		void *code = obj->funcs[i].old_func;

		if (is_endbr(*(u32 *)code))
			code += ENDBR_INSN_SIZE;
		__static_call_update(wrappers[i].key, wrappers[i].trampoline,
				     code + MCOUNT_INSN_SIZE);
	}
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

	klpt_park(NULL);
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

static int __init klpt_fix_init(void)
{
	int err;

	if (!strcmp(shape, "split"))
		hazard_funcs[0].new_func = fix_split;
	if (!strcmp(shape, "tail"))
		hazard_funcs[0].new_func = fix_tail;
	if (!strcmp(shape, "away"))
		hazard_funcs[0].new_func = fix_away;
	if (!strcmp(shape, "detour"))
		hazard_funcs[0].new_func = fix_detour;
	for (int i = 0; i < nr_wraps; i++) {
		vmlinux_funcs[i].old_name = wrap[i];
		vmlinux_funcs[i].new_func = wrappers[i].func;
	}
	patch.replace = replace;
	if (!doomed)
		return klp_enable_patch(&patch) ?: start_own();

	err = klp_enable_patch(&patch);
	while (!err && READ_ONCE(doomed))
		msleep(20);
	return err ?: -EIO;
}
module_init(klpt_fix_init);

static void __exit klpt_fix_exit(void)
{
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
