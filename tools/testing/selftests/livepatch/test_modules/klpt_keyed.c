// SPDX-License-Identifier: GPL-2.0
/* A target with static keys, a tracepoint, a debug message and a static call of its own. */
#include "klpt_keyed.h"

#define CREATE_TRACE_POINTS
#include "klpt_keyed_trace.h"

DEFINE_STATIC_KEY_FALSE(klpt_false_key);
DEFINE_STATIC_KEY_TRUE(klpt_true_key);

#ifdef CONFIG_DYNAMIC_DEBUG
/* The descriptor that pr_debug() would define, but with a name that a patch can refer to. */
static struct _ddebug klpt_debug __used __aligned(8) __section("__dyndbg") = {
	.modname = KBUILD_MODNAME,
	.function = "klpt_report",
	.filename = __FILE__,
	.format = "never printed",
	.class_id = _DPRINTK_CLASS_DFLT,
	_DPRINTK_KEY_INIT
};
#endif

static int init_error;
module_param(init_error, int, 0);
MODULE_PARM_DESC(init_error, "Fail to load, with this errno");

int klpt_first(void)
{
	return 1;
}

static int klpt_second(void)
{
	return 2;
}

DEFINE_STATIC_CALL(klpt_call, klpt_first);

/* This module tests only klpt_false_key, so the patch has the only branches on klpt_true_key. */
int klpt_report(char *buf, const struct kernel_param *kp)
{
	trace_klpt_report(false);
	return sysfs_emit(buf, "old %d\n", static_branch_unlikely(&klpt_false_key) ? 1 : 0);
}

static int set_flipped(const char *value, const struct kernel_param *kp)
{
	if (*value == '1') {
		static_branch_enable(&klpt_false_key);
		static_branch_disable(&klpt_true_key);
		static_call_update(klpt_call, klpt_second);
	} else {
		static_branch_disable(&klpt_false_key);
		static_branch_enable(&klpt_true_key);
		static_call_update(klpt_call, klpt_first);
	}
	return 0;
}

static const struct kernel_param_ops ops = { .set = set_flipped, .get = klpt_report };
module_param_cb(flipped, &ops, NULL, 0644);
MODULE_PARM_DESC(flipped, "Write 1 to flip the keys and the static call; read what the code sees");

static int __init klpt_keyed_init(void)
{
	return -init_error;
}
module_init(klpt_keyed_init);

static void __exit klpt_keyed_exit(void)
{
}
module_exit(klpt_keyed_exit);

MODULE_DESCRIPTION("Livepatch selftest: a target with static keys");
MODULE_LICENSE("GPL");
