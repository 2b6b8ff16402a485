// SPDX-License-Identifier: GPL-2.0
/* A patch that uses the static keys, tracepoint and static call of klpt_keyed. */
#include <linux/livepatch.h>

#include "klpt_keyed.h"
#include "klpt_keyed_trace.h"

#ifdef CONFIG_DYNAMIC_DEBUG
/* The static key that turns klpt_keyed's debug message on. */
#define DEBUG_KEY	({ extern struct _ddebug klpt_debug; &klpt_debug.key.dd_key_false; })
#endif

/*
 * A kernel with the stock core lacks this header, and cannot patch branches on a module's
 * keys. There the patch reads the keys' values instead, as "klpctl link" advises.
 */
#if __has_include("linux/jump_label_late.h")
/* These branches yield a long, and the report prints an int. */
#define is_likely(key)		(static_branch_likely(key) ? 1 : 0)
#define is_unlikely(key)	(static_branch_unlikely(key) ? 1 : 0)
#else
#define is_likely(key)		static_key_enabled(key)
#define is_unlikely(key)	static_key_enabled(key)
#define trace_klpt_report(patched)	((void)(patched))
#endif

static bool refuse;
module_param(refuse, bool, 0);
MODULE_PARM_DESC(refuse, "Fail the pre_patch callback");

/* A test asks for a kprobe at this branch, which must be refused while klpt_keyed is absent. */
static unsigned long site;
module_param(site, ulong, 0400);
MODULE_PARM_DESC(site, "Shows the address of one of the patch's static branches");

static int own_before(void)
{
	return 0;
}

static int own_after(void)
{
	return 9;
}

/*
 * The patch's own static call. Its entry in the module's table of call sites must survive
 * when "klpctl link" removes the entries for klpt_keyed's call, on both sides of it.
 */
DEFINE_STATIC_CALL(klpt_own_call, own_before);

static int new_report(char *buf, const struct kernel_param *kp)
{
	int call = static_call(klpt_call)(), own = static_call(klpt_own_call)(), debug = 0;

#if defined(CONFIG_DYNAMIC_DEBUG) && defined(CONFIG_JUMP_LABEL)
	debug = is_unlikely(DEBUG_KEY);
#endif
	trace_klpt_report(true);
	return sysfs_emit(buf, "false=%d%d true=%d%d call=%d%d%d debug=%d\n",
			  is_likely(&klpt_false_key), is_unlikely(&klpt_false_key),
			  is_likely(&klpt_true_key), is_unlikely(&klpt_true_key),
			  call, own, static_call(klpt_call)(), debug);
}

/* Log a key's state, so that a test can see that the branches follow it before pre_patch runs. */
static int check_target(struct klp_object *obj)
{
	pr_info(KBUILD_MODNAME ": pre_patch sees %d\n", is_unlikely(&klpt_false_key));
	return refuse ? -ENODEV : 0;
}

static struct klp_func funcs[] = {
	{ .old_name = "klpt_report", .new_func = new_report },
	{ }
};

static struct klp_object objs[] = {
	{ .name = "klpt_keyed", .funcs = funcs, .callbacks.pre_patch = check_target },
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs };

static int __init klpt_keys_init(void)
{
#ifdef CONFIG_JUMP_LABEL
	if (THIS_MODULE->num_jump_entries)
		site = jump_entry_code(THIS_MODULE->jump_entries);
#endif
	static_call_update(klpt_own_call, own_after);
	return klp_enable_patch(&patch);
}
module_init(klpt_keys_init);

static void __exit klpt_keys_exit(void)
{
}
module_exit(klpt_keys_exit);

MODULE_DESCRIPTION("Livepatch selftest: a patch that tests a module's static keys");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
